"""What every lever declares. Checks, notes, titles and descriptions all follow from it."""

from abc import abstractmethod
from collections.abc import Collection, Iterator
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import Field

from ..schema import Number, Schema

PercentChange = Annotated[Number, Field(ge=-100, le=1000)]
Elasticity = Annotated[Number, Field(ge=0, le=10)]


class Studied(NamedTuple):
    """How far the evidence for a lever reaches. A run warns of any policy that goes further."""

    quantity: Literal["amount", "% change in the mean price", "kinds of venue that lose no hours"]
    low: float
    high: float
    basis: str


class Setting(NamedTuple):
    """What a lever's words need to know of the run. `drawn` has the dotted keys that vary between its draws."""

    millilitres_per_drink: float
    drawn: Collection[str] = ()
    has_shebeens: bool = False


class Lever(Schema):
    amount_key: ClassVar[str]
    """The key that a scenario must give, if there is one. The region has defaults for the rest."""
    studied: ClassVar[Studied]
    on_prices: ClassVar[bool] = False
    needs_products: ClassVar[bool] = False
    """Whether it tells beverages or channels apart, whatever its amount."""
    effects: ClassVar[dict[str, str]] = {}
    """The keys that are assumptions about people and not part of the policy, each with its plain words."""
    illustrative: ClassVar[bool] = False
    """Whether the shipped figures for its effect have no South African evidence behind them."""

    @property
    def amount(self) -> Any:
        return getattr(self, self.amount_key) if self.amount_key else 0

    def amount_as_written(self) -> Any:
        return self.amount

    @abstractmethod
    def title(self) -> str:
        """A few words for a heading."""

    @abstractmethod
    def words(self, setting: Setting) -> Iterator[str]:
        """Whole sentences, for somebody who has not read the manual."""


def as_percent(share: float) -> str:
    return f"{100 * share:.4g}%"
