"""The kinds of motion into which a tree's symmetry splits every mode."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from symbolic.trees.plan import Bead, Plan, Site


class Motion(NamedTuple):
    """The equivalent beads of `branch` move alike.

    - `above` is None: the branch is the whole tree.
    - `mirror` is 1 or -1: the branch is half of the tree, and the other half moves with or against it.
    - Otherwise an equal sibling moves against it, and all else rests, the bead `above` included.
    """

    branch: int
    above: Site | None
    mirror: int = 0

    @property
    def is_symmetric(self) -> bool:
        """Whether all equivalent beads of the tree move alike. This motion holds the zero mode."""
        return self.above is None or self.mirror > 0


def motions(plan: Plan) -> Counter[Motion]:
    """Each motion, with the number of independent ways in which it occurs. The symmetric one is last."""
    found: Counter[Motion] = Counter()
    for position, occurrences in plan.copies.items():
        bead = plan.pieces[position]
        if isinstance(bead, Bead):
            for branch, siblings in bead.children:
                if siblings != 1:
                    found[Motion(branch, bead.site)] += occurrences * (siblings - 1)
    centre = plan.pieces[plan.root]
    assert isinstance(centre, Bead)
    if plan.mirrored:
        found.update([Motion(plan.root, centre.site, -1), Motion(plan.root, centre.site, 1)])
    else:
        found[Motion(plan.root, None)] = 1
    return found
