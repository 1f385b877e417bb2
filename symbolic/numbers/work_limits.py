"""Limits on the size of a job, so that work that cannot finish is refused before it starts."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass

from symbolic.numbers.errors import LimitError, brief

LIMITS: dict[str, Limit] = {}


@dataclass
class Limit:
    """One limit, declared beside the work that it guards. `set_work_limits` changes `value` by name."""

    name: str
    value: int
    meaning: str

    def __post_init__(self) -> None:
        LIMITS[self.name] = self

    def allows(self, amount: int) -> bool:
        return amount <= self.value

    def enforce(self, amount: int, work: str, instead: str) -> None:
        """Refuse `work` if `amount` is past the limit. `instead` says what does work."""
        if not self.allows(amount):
            raise LimitError(
                f"{work} is past the limit {self.name} = {self.value} ({self.meaning}): "
                f"it needs {brief(amount)}.\n{instead}; or raise the limit with "
                f"set_work_limits({self.name}=...) or --limit {self.name}=..."
            )


def override(values: Mapping[str, int]) -> ExitStack:
    """Set those limits that are declared. Leaving the result as a `with` block restores them."""
    restore = ExitStack()
    for name in values.keys() & LIMITS.keys():
        restore.callback(setattr, LIMITS[name], "value", LIMITS[name].value)
        LIMITS[name].value = int(values[name])
    return restore
