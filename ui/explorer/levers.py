"""The policies that the explorer's sliders can describe."""

from typing import Any, NamedTuple

import tomli_w

from ...scenarios.parameters import Tree

FILE_NAME = "my-policy.toml"
CLOSING_TIMES = {
    "as today": None,
    "3am": "03:00",
    "2am": "02:00",
    "1am": "01:00",
    "midnight": "00:00",
    "11pm": "23:00",
    "10pm": "22:00",
}


class Levers(NamedTuple):
    """All but the first two are percentages."""

    closing: str
    floor: int
    licensed_obey: int
    shebeens_obey: int
    duty_rise: int
    homebrew: int

    @property
    def scenario(self) -> dict[str, Any]:
        scenario: dict[str, Any] = {"name": "My policy", "homebrew": {"switching": self.homebrew / 100}}
        if at := CLOSING_TIMES[self.closing]:
            scenario["closing_time"] = {
                "at": at,
                "non_compliance": (100 - self.licensed_obey) / 100,
                "unlicensed_non_compliance": (100 - self.shebeens_obey) / 100,
            }
        if self.floor:
            scenario["minimum_price"] = {"rand_per_drink": self.floor}
        if self.duty_rise:
            scenario["excise"] = {"percent": self.duty_rise}
        return scenario

    def as_file(self, region: Tree) -> str:
        """A value that is the region's own is left out, because a scenario that gives one stops it being drawn."""
        scenario = self.scenario
        for table in {"closing_time", "homebrew"} & set(scenario):
            scenario[table] = {
                key: own for key, own in scenario[table].items() if own != region[table].get(key)
            }
        tables = {name: table for name, table in scenario.items() if table}
        return f"# For a range: lastround brief {FILE_NAME}\n{tomli_w.dumps({'region': '2027'} | tables)}"


STRONGEST = Levers("10pm", floor=25, licensed_obey=100, shebeens_obey=100, duty_rise=100, homebrew=0)
"""The sliders go no further, because the lives on show are found among those that this policy changes."""
