"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from ...scenarios.shipped import Usual

Scenarios = Annotated[
    list[str] | None,
    Argument(
        help="Shipped names, TOML files or folders of them. Default: midnight 1am 2am mup-10.",
        show_default=False,
    ),
]
Scenario = Annotated[str, Argument(help="A shipped name or a TOML file.")]


def _mark_default(context: Context, region: str) -> str:
    return (
        Usual(region) if getattr(context.get_parameter_source("region"), "name", "") == "DEFAULT" else region
    )


Region = Annotated[
    str,
    Option(
        callback=_mark_default,
        help="2027 (the province today), 2018 (western-cape, the published studies'), south-africa, "
        "or a folder or file of your own. Without it, a scenario may name its own.",
    ),
]
Place = Annotated[
    str | None,
    Option(metavar="NAME", help="A municipality or district of the Western Cape, in the 2027 edition."),
]
Assumptions = Annotated[str, Option(help="individual or published.")]
Method = Annotated[str, Option(help="sampled, expected or cohort.")]
Agents = Annotated[
    int | None, Option(help="Simulated people, entrants included. Default: one for each resident.")
]
Years = Annotated[int, Option(help="Years to simulate.")]
Seed = Annotated[int, Option(help="The same seed gives the same people and the same luck.")]
Draws = Annotated[int, Option(help="Draws of the uncertain parameters, each recalibrated.")]
Replications = Annotated[int, Option(help="Repeats with new people and new luck.")]
By = Annotated[list[str] | None, Option(help="Cross groupings, as in wealth,sex,drinker. Repeatable.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Resume = Annotated[bool, Option("--resume", help="Finish a stopped run; refuse if its settings differ.")]
Workers = Annotated[int | None, Option(help="Cores to use. Default: all.")]
Set = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Override a parameter. Repeatable.")
]
Survey = Annotated[
    list[Path] | None, Option(metavar="PATH...", help="Your survey files, in place of the stand-in.")
]
Posterior = Annotated[Path | None, Option(help="A folder from 'triangulate', in place of the gamma shift.")]
Out = Annotated[Path, Option(help="The folder for the results.")]
Charts = Annotated[str | None, Option(metavar="svg|png", help="Also save each chart as a file.")]
Markdown = Annotated[bool, Option("--markdown", help="Print Markdown.")]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    from ...scenarios.parameters import parse_assignment

    return dict(map(parse_assignment, assignments or []))


def located(region: str, place: str | None, scenarios: Any = ()) -> str:
    from ...scenarios.loading.region_choice import chosen_region

    return chosen_region(region, place, scenarios)
