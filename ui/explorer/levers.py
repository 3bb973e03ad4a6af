"""The policies that the explorer's sliders can describe, and those of them that a saved page holds."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple, Self

import tomli_w

from ...scenarios.parameters import Tree

FILE_NAME = "my-policy.toml"
CLOSING_TIMES = {
    "today": None,
    "3am": "03:00",
    "2am": "02:00",
    "1am": "01:00",
    "midnight": "00:00",
    "11pm": "23:00",
    "10pm": "22:00",
}


class Levers(NamedTuple):
    """Three levers and three assumptions. All but the first two are percentages."""

    closing: str
    floor: int
    duty: int
    licensed: int
    shebeens: int
    homebrew: int

    @classmethod
    def at_start(cls, region: Tree) -> Self:
        """Closing at midnight, on the region's own assumptions."""
        closing, switching = region["closing_time"], region["homebrew"]["switching"]
        shares = (1 - closing["non_compliance"], 1 - closing["unlicensed_non_compliance"], switching)
        return cls("midnight", 0, 0, *(round(100 * share) for share in shares))

    @classmethod
    def of_key(cls, key: str) -> Self:
        """Raises LookupError or ValueError unless the sliders can be set to it."""
        stops = ({str(stop): stop for stop in slider.stops} for slider in SLIDERS.values())
        return cls._make(own[text] for own, text in zip(stops, key.split(","), strict=True))

    @property
    def key(self) -> str:
        return ",".join(map(str, self))

    def scenario(self, region: Tree) -> dict[str, Any]:
        """A value that is the region's own is left out, because a scenario that gives one stops it being drawn."""
        start = self.at_start(region)
        scenario: dict[str, Any] = {"region": "2027"}
        if at := CLOSING_TIMES[self.closing]:
            closing = scenario["closing_time"] = {"at": at}
            for key, name in (("non_compliance", "licensed"), ("unlicensed_non_compliance", "shebeens")):
                if getattr(self, name) != getattr(start, name):
                    closing |= {key: (100 - getattr(self, name)) / 100}
        if self.floor:
            scenario["minimum_price"] = {"rand_per_drink": self.floor}
        if self.duty:
            scenario["excise"] = {"percent": self.duty}
        if self.homebrew != start.homebrew:
            scenario["homebrew"] = {"switching": self.homebrew / 100}
        return scenario

    def as_file(self, region: Tree) -> str:
        return f"# For a brief: lastround brief {FILE_NAME}\n{tomli_w.dumps(self.scenario(region))}"


STRONGEST = Levers("10pm", floor=25, duty=100, licensed=100, shebeens=100, homebrew=0)
"""The sliders go no further, because the lives on show are found among those that this policy changes."""


class Slider(NamedTuple):
    label: str
    stops: Sequence[str | int]
    pattern: str
    needs: tuple[str, ...] = ()
    """For an assumption: the levers of which one must be in use for it to matter."""

    def text(self, stop: str | int) -> str:
        is_off = not self.needs and stop == self.stops[0]
        return "as today" if is_off else self.pattern.format(stop)


_PERCENT = range(0, 101, 5)
SLIDERS = {
    "closing": Slider("Venues close by", [*CLOSING_TIMES], "{}"),
    "floor": Slider("Minimum price", range(STRONGEST.floor + 1), "R{}"),
    "duty": Slider("Rise in duty", range(0, STRONGEST.duty + 1, 5), "{}%"),
    "licensed": Slider("Licensed venues that obey", _PERCENT, "{}%", ("closing",)),
    "shebeens": Slider("Shebeens that obey", _PERCENT, "{}%", ("closing",)),
    "homebrew": Slider("Switch to homebrew", _PERCENT, "{}%", ("closing", "floor", "duty")),
}


def grid(start: Levers) -> list[Levers]:
    """Every mix of the levers. Each assumption varies only under a lever alone, or there would be thousands."""
    closings, floors, duties = ("today", "2am", "1am", "midnight", "10pm"), (0, 10, 15, 20, 25), (0, 50, 100)
    mixes = [Levers(*levers, *start[3:]) for levers in product(closings, floors, duties)]
    obeying = [
        start._replace(closing=closing, licensed=licensed, shebeens=shebeens)
        for closing, licensed, shebeens in product(
            closings[1:], (50, start.licensed, 100), (0, start.shebeens, 100)
        )
    ]
    switching = [
        each._replace(homebrew=homebrew)
        for each, homebrew in product(mixes, (0, 100))
        if each.closing == "today" and bool(each.floor) != bool(each.duty)
    ]
    return [*dict.fromkeys([*mixes, *obeying, *switching])]
