"""What `--set` gives, parsed once. Variants of a run are made by deriving one set of overrides from another."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from ..files.typed_values import normal_name
from ..parameters import Tree, lies_within, tidy_keys
from ..policy import Policy
from .extra_files import OFF, extra_names
from .region_folder import read_region_folder

POLICY_KEYS = [name for name in Policy.model_fields if name != "name"]


def is_policy_key(key: str) -> bool:
    return normal_name(key.split(".")[0]) in POLICY_KEYS


@dataclass(frozen=True)
class Overrides:
    """`values` are under dotted keys. `extras` has the names to switch on or, after a minus sign, off."""

    values: Tree
    extras: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: Mapping[str, Any] | None) -> Self:
        values = tidy_keys(given or {}, "--set")
        extras = tuple(extra_names(values.pop("extras", [])))
        return cls(values, extras)

    @property
    def as_set(self) -> Tree:
        """In the form that the setting `set` takes."""
        return self.values | ({"extras": ",".join(self.extras)} if self.extras else {})

    @property
    def of_policies(self) -> Tree:
        return {key: value for key, value in self.values.items() if is_policy_key(key)}

    @property
    def of_region(self) -> Self:
        return self.without_keys(*POLICY_KEYS)

    def with_values(self, values: Tree) -> Self:
        """They come last, so that they outrank any other key that covers the same parameter."""
        return replace(self, values=self.without_keys(*values).values | values)

    def without_keys(self, *keys: str) -> Self:
        """Without these, or any key that lies within one of them."""
        kept = {key: value for key, value in self.values.items() if not lies_within(key, keys)}
        return replace(self, values=kept)

    def with_extras(self, *names: str) -> Self:
        by_name = {each.removeprefix(OFF): each for each in (*self.extras, *names)}
        return replace(self, extras=tuple(by_name.values()))

    def without_extras(self, region: str, *names: str) -> Self:
        """With these shared extras off, and without the keys that the region has only from them."""
        folder = read_region_folder(region)
        owned = [key for name in names for key in folder.keys_from(name)]
        return self.without_keys(*owned).with_extras(*(OFF + name for name in names))
