"""Find the symmetry of an explicit tree, given as each bead's list of neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from symbolic.trees.plan import Bead, Plan, PlanBuilder, Site, branches_of, parts

Neighbours = Sequence[Sequence[int]]

# A path with fewer beads is cheaper to take bead by bead than to join in a balanced order.
_LONG_PATH = 24


def walk(neighbours: Neighbours, start: int, away_from: int = -1) -> dict[int, int]:
    """Each bead's parent, breadth first from `start`, whose own parent is `away_from`."""
    parents = {start: away_from}
    order = [start]
    for bead in order:
        parent = parents[bead]
        for neighbour in neighbours[bead]:
            if neighbour != parent and neighbour not in parents:
                parents[neighbour] = bead
                order.append(neighbour)
    return parents


def centroids(neighbours: Neighbours) -> list[int]:
    """The bead, or the two beads of the bond, at the tree's centre of mass. Every symmetry fixes it."""
    parents = walk(neighbours, 0)
    sizes = [1] * len(neighbours)
    for bead in reversed(parents):
        if 2 * sizes[bead] >= len(neighbours):
            break
        sizes[parents[bead]] += sizes[bead]
    return [bead, parents[bead]] if 2 * sizes[bead] == len(neighbours) else [bead]


def classify(
    builder: PlanBuilder,
    neighbours: Neighbours,
    start: int,
    away_from: int = -1,
    colours: Sequence[Hashable] | None = None,
    marks: Mapping[int, int] | None = None,
) -> dict[int, int]:
    """For each bead from `start` on, the piece that is its branch. Isomorphic branches are one piece."""
    branches: dict[int, int] = {}
    for bead, parent in reversed(walk(neighbours, start, away_from).items()):
        site = Site(
            len(neighbours[bead]), colours[bead] if colours else None, marks.get(bead, 0) if marks else 0
        )
        branches[bead] = builder.bead(site, [branches[n] for n in neighbours[bead] if n != parent])
    return branches


def plan_of(
    neighbours: Neighbours, colours: Sequence[Hashable] | None = None, marks: Mapping[int, int] | None = None
) -> Plan:
    """The plan of an explicit tree. Only beads of one colour count as equivalent."""
    builder = PlanBuilder()
    centre = centroids(neighbours)
    if len(centre) == 1:
        plan = builder.finish(classify(builder, neighbours, centre[0], -1, colours, marks)[centre[0]])
    else:
        u, v = centre
        halves = [classify(builder, neighbours, a, b, colours, marks)[a] for a, b in ((u, v), (v, u))]
        plan = builder.finish_on_bond(*halves)
    return _balanced(plan)


def _balanced(plan: Plan) -> Plan:
    """The same tree with each long path, followed into the largest branch, joined in a balanced order."""
    beads = {p: piece for p in plan.copies if isinstance(piece := plan.pieces[p], Bead)}
    uses: Counter[int] = Counter()
    for bead in beads.values():
        for child, count in parts(bead):
            uses[child] += count
    successors = {
        position: bead.children[0][0]
        for position, bead in beads.items()
        if position != plan.root and bead.children and uses[bead.children[0][0]] == 1
    }
    inner = set(successors.values())
    builder = PlanBuilder()
    rebuilt: dict[int, int] = {}

    def copy(position: int, through: bool = False) -> int:
        branches = branches_of(beads[position])[through:]
        return builder.bead(beads[position].site, [rebuilt[branch] for branch in branches], through)

    for top in beads:
        if top in inner:
            continue
        path = [top]
        while path[-1] in successors:
            path.append(successors[path[-1]])
        if len(path) >= _LONG_PATH:
            rebuilt[top] = builder.join([copy(position, through=position != path[-1]) for position in path])
        else:
            for position in reversed(path):
                rebuilt[position] = copy(position)
    return builder.finish(rebuilt[plan.root], plan.mirrored)
