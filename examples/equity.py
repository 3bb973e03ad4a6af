"""Who gains and who pays under midnight closing and under a R15 minimum price, from 2027?"""

from lastround.sim import run

results = run(
    ["midnight", "mup-15"], region="western-cape-2027", method="expected", agents=200_000, by="wealth,sex"
)
equity = results.equity.set_index(["measure", "statistic", "scenario", "group"]).sort_index()

print("Deaths averted over 20 years, poorest (Q1) to richest (Q5)")
print(equity.loc[("deaths_averted", "count"), "value"].unstack().round(-1), end="\n\n")

print("Deaths averted per 100,000 people a year, poorest (Q1) to richest (Q5)")
print(equity.loc[("deaths_averted", "per_100000"), "value"].unstack().round(2), end="\n\n")

print("Extra spending per adult in the first year, 2026 rand")
print(equity.loc[("extra_spend", "per_adult"), "value"].unstack().round(), end="\n\n")

for statistic, whose in {
    "percent_of_income": "income",
    "percent_of_drinkers_income": "a drinker's income",
}.items():
    print(f"As a percentage of {whose}: what is spent today, and the change")
    shares = equity.xs(statistic, level="statistic").loc[["spend_today", "extra_spend"], "value"]
    print(shares.unstack().round(1), end="\n\n")

print("Concentration index of the deaths averted: below 0, the poor gain more")
print(equity.loc[("deaths_averted", "concentration_index")].round(3), end="\n\n")

print("The groups whose death rate falls most")
deaths = results.rates.query("measure == 'deaths' and condition == 'all' and by == 'wealth,sex'")
print(deaths.nsmallest(3, "change")[["scenario", "group", "change", "se"]].round(2).to_string(index=False))

print("\n" + "\n".join(results.run["notes"]))
