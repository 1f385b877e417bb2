"""Sums over all pairs of beads without listing them: one rule for the pieces of a plan.

A *flow* stands for a set of paths that reach one bond from one side, each with its length and carry (see
`symbolic.model.paths`). How much of them it keeps depends on the sum that is wanted.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from symbolic.model.paths import Passage
from symbolic.trees.plan import Bead, Plan, Site, parts


class Flows(Protocol):
    """One kind of flow. Flows, and the sums that `meet` returns, add and multiply by an int."""

    def start(self) -> Any:
        """The path of no bonds that starts at a bead."""

    def passed(self, flow: Any, passage: Passage) -> Any:
        """`flow` after `passage`."""

    def meet(self, one: Any, other: Any) -> Any:
        """The sum over all paths made of one from each flow and the bond between them."""


class _Paths(NamedTuple):
    """The flows that leave a piece by its top bond and its far bond, and the passages through a segment."""

    up: Any
    down: Any = None
    upward: Any = None
    downward: Any = None


def pair_sum(plan: Plan, stiffness: Mapping[Site, Any], flows: Flows) -> Any:
    """The sum over unordered pairs of beads. A single bead gives the int 0."""
    steps = {site: Passage.of_bead(value) for site, value in stiffness.items()}
    last_use = {part: position for position in plan.copies for part, _ in parts(plan.pieces[position])}
    paths: dict[int, _Paths] = {}
    total: Any = 0
    for position, copies in plan.copies.items():
        piece = plan.pieces[position]
        if isinstance(piece, Bead):
            step, flow = steps[piece.site], flows.start()
            for child, count in piece.children:
                arriving = paths[child].up
                leaving = flows.passed(arriving, step)
                total += flows.meet(flow, arriving) * (copies * count)
                if count > 1:
                    total += flows.meet(leaving, arriving) * (copies * count * (count - 1) // 2)
                flow = flow + (leaving * count if count > 1 else leaving)
            paths[position] = _Paths(flow, flow, step, step) if piece.through else _Paths(flow)
        else:
            upper, lower = paths[piece.upper], paths[piece.lower]
            total += flows.meet(upper.down, lower.up) * copies
            paths[position] = _joined(upper, lower, flows)
        for part, _ in parts(piece):
            if last_use[part] == position:
                paths.pop(part, None)
    if plan.mirrored:
        total += flows.meet(paths[plan.root].up, paths[plan.root].up)
    return total


def _joined(upper: _Paths, lower: _Paths, flows: Flows) -> _Paths:
    up = upper.up + flows.passed(lower.up, upper.upward)
    if lower.down is None:
        return _Paths(up)
    down = lower.down + flows.passed(upper.down, lower.downward)
    return _Paths(up, down, lower.upward.then(upper.upward), upper.downward.then(lower.downward))
