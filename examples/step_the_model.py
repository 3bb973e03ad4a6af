"""Step the Mesa model a year at a time, and follow one person."""

from lastround.sim import AlcoholModel

model = AlcoholModel("midnight", agents=5_000)
late_drinkers = model.people().query("drinker == 'heavy' and venue == 'closes at 4am' and age >= 30")
person = model.drinker(late_drinkers["person"].iloc[0])
print(f"Following {person}, a simulated person drawn from the stand-in survey")

while model.running:
    model.step()
    without, under = person.baseline, person.policy
    health = f"dead ({under.cause_of_death})" if not under.alive else ", ".join(under.conditions) or "well"
    print(
        f"{model.year}: {without.drinks_per_week:5.1f} > {under.drinks_per_week:5.1f} drinks a week; {health}"
    )

years = model.datacollector.get_model_vars_dataframe().set_index("year")
print(f"Everybody's drinks change by {years['policy_drinks'].sum() / years['baseline_drinks'].sum() - 1:.1%}")
