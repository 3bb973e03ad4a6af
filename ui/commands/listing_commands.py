"""`lastround scenarios`, `params` and `copy-region`: what the model is given."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument

from . import options


def scenarios() -> None:
    """List the shipped scenarios."""
    from ...scenarios.files.text import read_toml
    from ...scenarios.loading.scenario_files import POLICIES, shipped_scenarios
    from .terminal import show_table

    rows = [
        [
            name,
            read_toml(path)["description"]
            if path.is_file()
            else f"A set: {', '.join(sorted(each.stem for each in path.glob('*.toml')))}",
        ]
        for name, path in shipped_scenarios().items()
        if path.parent == POLICIES
    ]
    show_table(["Name", "What it does"], rows, text_columns=2)


def params(
    containing: Annotated[str, Argument(help="Show only the keys that contain this text.")] = "",
    region: options.Region = "western-cape",
    place: options.Place = None,
    assignments: options.Set = None,
) -> None:
    """List every parameter with its value, unit, status and source."""
    from ...scenarios.errors import InputError, nearest
    from ...scenarios.loading.inputs import read_inputs
    from ...scenarios.settings import checked_settings
    from ...sim.outcomes.run_record import parameter_rows
    from .terminal import say

    inputs = read_inputs(
        checked_settings(region=options.located(region, place), set=options.overrides(assignments))
    )
    rows = parameter_rows(inputs, with_stand_in=True)
    chosen = [row for row in rows if containing.lower() in row["key"]]
    if not chosen:
        raise InputError(
            f"No key contains {containing!r}. {nearest(containing, [row['key'] for row in rows])}"
        )
    print(f"The inputs of {inputs.region.name}, for a run from {inputs.region.first_year}:", file=sys.stderr)
    for row in chosen:
        fields = ("unit", "status", "source", "draw", "origin", "inherited_from")
        about = [f"{name.replace('_', ' ')}: {row[name]}" for name in fields if row[name]]
        say(" | ".join([f"{row['key']} = {json.dumps(row['value'])}", *about]))


def copy_region(
    region: Annotated[
        str, Argument(help="western-cape, western-cape-2027, south-africa or a region folder.")
    ],
    folder: Annotated[Path, Argument(help="A new folder for the copy.")],
) -> None:
    """Copy a region into a folder of your own, to edit."""
    from ...scenarios.loading import region_folder
    from .terminal import say

    region_folder.copy_region(region, folder)
    say(f"Copied {region} to {folder}. Edit its files, then: lastround run --region {folder}")
