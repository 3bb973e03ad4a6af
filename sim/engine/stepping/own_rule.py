"""A user's own rule for drinking: a subclass of `Drinker`, checked and described."""

import inspect
import textwrap
import uuid
from dataclasses import dataclass, field
from types import CodeType
from typing import Any

from ....scenarios.errors import InputError
from ....scenarios.notices import notify


@dataclass(eq=False)
class OwnRule:
    drinker: Any
    """The subclass."""
    on_arrays: bool
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    """A rule can depend on anything in the user's program, so no two runs of one may share saved work."""
    has_differed: bool = False
    """Whether any answer in this process has differed from the model's own."""

    @property
    def name(self) -> str:
        return self.drinker.__name__

    @property
    def method_name(self) -> str:
        return "respond_all" if self.on_arrays else "respond"

    @property
    def source(self) -> str | None:
        """The class's text, or else its method's, as in a notebook. A rule typed at a prompt has neither."""
        for part in (self.drinker, getattr(self.drinker, self.method_name)):
            try:
                return textwrap.dedent(inspect.getsource(part))
            except (OSError, TypeError):
                continue
        return None

    @property
    def reads_events(self) -> bool:
        """Whether its own methods name what only the sampled method draws. Functions that they call are not seen."""
        methods = (inspect.unwrap(getattr(self.drinker, name)) for name in (self.method_name, "step"))
        names = {name for each in methods if hasattr(each, "__code__") for name in _names_in(each.__code__)}
        return bool(names & {"conditions", "cause_of_death"})

    def warn_if_idle(self) -> None:
        if not self.has_differed:
            notify(
                f"{self.name} always answered as the model proposed, so it changed nothing. If it should have, check "
                "the values that it compares with, such as 'male', 'Q1' and 'tb'."
            )


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def overrides(drinker: type, method: str) -> bool:
    from ....agents.drinker import Drinker  # Mesa is slow to load, and a run without a rule does not need it.

    return inspect.getattr_static(drinker, method) is not inspect.getattr_static(Drinker, method)


def has_yearly_step(drinker: Any) -> bool:
    """Whether the class has a `step` of its own that needs no arguments, so that the model can call it."""
    if not overrides(drinker, "step"):
        return False
    takes_self = not isinstance(inspect.getattr_static(drinker, "step"), staticmethod | classmethod)
    try:
        inspect.signature(drinker.step).bind(*(["self"] if takes_self else []))
    except TypeError:
        return False
    return True


def own_rule_of(drinker: Any) -> OwnRule | None:
    """None if the class leaves drinking as the model has it."""
    from ....agents.drinker import Drinker

    if isinstance(drinker, str):
        raise InputError(
            f"drinker: {drinker!r} is only a name, as a result folder records it. Pass the class itself."
        )
    if not (isinstance(drinker, type) and issubclass(drinker, Drinker)):
        raise InputError(
            f"drinker: {drinker!r} is not a subclass of lastround.agents.Drinker. Write one with a respond or "
            "respond_all method, and pass the class itself."
        )
    one_by_one, on_arrays = overrides(drinker, "respond"), overrides(drinker, "respond_all")
    if one_by_one and on_arrays:
        raise InputError(f"drinker: {drinker.__name__} has both respond and respond_all. Keep one of them.")
    if on_arrays:
        try:
            inspect.signature(drinker.respond_all).bind("people", "usual", "proposed")
        except TypeError:
            raise InputError(
                f"drinker: write {drinker.__name__}.respond_all(people, usual, proposed), with no self."
            ) from None
    return OwnRule(drinker, on_arrays) if one_by_one or on_arrays else None


def required_rule(drinker: Any) -> OwnRule | None:
    """As `own_rule_of`, for a caller that has no other use for a subclass, where one without a rule is a slip."""
    from ....agents.drinker import Drinker

    rule = own_rule_of(drinker)
    if rule is None and drinker is not Drinker:
        raise InputError(
            f"drinker: {drinker.__name__} has no respond or respond_all method, so it would change nothing. Add one."
        )
    return rule
