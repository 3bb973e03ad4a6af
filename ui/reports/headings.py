"""The report's headings. Where one policy stands out, each says what its section finds of it."""

from ...sim.outcomes.figures import PolicyFigures, best_and_worst
from ...sim.outcomes.tables.gains import DAYS_A_YEAR, TOP_TENTH
from .. import findings, words
from ..worth_lines import at_its_cost, worth_cell

_PLAIN = {
    "compared": "Policies compared",
    "winners": "Who wins and who loses",
    "wealth": "By wealth",
    "life": "Life expectancy",
    "worth": "Is it worth it?",
    "time": "Over time",
    "conditions": "By condition",
    "more": "More tables",
    "appendix": "How these figures were made",
}


def headings(policies: list[PolicyFigures]) -> dict[str, str]:
    """By the id of each section that these results have."""
    results = policies[0].results
    tables = {"winners": results.gains, "life": results.life_expectancy, "worth": results.worth}
    present = {name: title for name, title in _PLAIN.items() if tables.get(name, True) is not None}
    best = next((each for each in best_and_worst(policies) if each.averted().low > 0), None)
    found = _findings(best, len(policies) > 1) if best else {}
    return {name: found.get(name) or title for name, title in present.items()}


def _findings(policy: PolicyFigures, is_one_of_several: bool) -> dict[str, str]:
    name = f"\u201c{policy.title}\u201d"
    under = f"Under {name}, " if is_one_of_several else ""
    found = {
        "compared": f"{name} averts about {words.rough(policy.deaths_a_year.value)} deaths a year",
        "conditions": under + findings.largest_part(policy),
    }
    if leaning := findings.leaning(policy):
        found["wealth"] = under + leaning
    if policy.gain("mean_days_gained") > 0 and (share := policy.gain(TOP_TENTH)) <= 1:
        found["winners"] = f"{under}a tenth of people get {share:.0%} of the days gained"
    if (days := DAYS_A_YEAR * policy.life_expectancy("all").get("change", 0)) > 0:
        found["life"] = f"{under}life expectancy rises by {words.rate(days)} days"
    if verdict := at_its_cost(policy):
        found["worth"] = f"{name} {verdict}"
    elif (most := policy.worth("break_even_society")) and most.value > 0:
        cost = worth_cell(policy, "break_even_society")
        found["worth"] = f"{name} is worth it to society if enforcing it costs under {cost} a year"
    return {section: words.capital(title) for section, title in found.items()}
