"""From the bonds that a file lists to a tree: labels, errors with their place, the choice of molecule."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from symbolic.formats.read.numerals import parse
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import InputError, LimitError, brief
from symbolic.trees.tree import Tree

Choice = TypeVar("Choice")

# '007' and '1e3' are names. '3.0' and '3.000e+00' are how numpy and spreadsheets write the bead 3.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_INTEGER_AS_REAL = re.compile(r"-?(?:0|[1-9][0-9]{0,17})[.,](?:0*+|[0-9]++[eEdD]\+?[0-9]{1,2})")


class Bond(NamedTuple):
    place: int | str
    first: str
    second: str


def integer_label(text: str) -> int | None:
    """The integer that a label stands for, if it does."""
    if _INTEGER.fullmatch(text):
        return int(text)
    number = parse(text) if _INTEGER_AS_REAL.fullmatch(text) else None
    return int(number) if number is not None and number == int(number) else None


def word_label(text: str) -> str:
    """One spelling for an accented letter, which macOS and Windows store differently."""
    return unicodedata.normalize("NFC", text)


def build_tree(
    source: Source, bonds: Sequence[Bond], beads: Sequence[tuple[int | str, str]] | None = None
) -> Tree:
    """The tree of `bonds`. `beads`, each with its place, gives their order if the file lists them."""
    places = {text: place for place, *ends in reversed(bonds) for text in ends}
    places.update((text, place) for place, text in beads or ())
    labels: dict[Any, Hashable] = {text: integer_label(text) for text in places}
    if None in labels.values():
        labels = {text: word_label(source.decoded(place, text)) for text, place in places.items()}
    pairs = [(labels[bond.first], labels[bond.second]) for bond in bonds]
    order = None if beads is None else [labels[text] for _, text in beads]
    name = Path(source.name).name
    try:
        return Tree(pairs, order, name=name)
    except LimitError:
        raise
    except InputError as error:
        listed = None if beads is None else [(place, labels[text]) for place, text in beads]
        raise source.error(_culprit(bonds, pairs, listed), str(error)) from None


class BeadNames:
    """Finds the beads of a tree by their labels as text."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.by_text = {word_label(str(bead)): bead for bead in tree.beads}

    def find(self, label: str) -> Hashable:
        """The bead, or else `label` itself, for the tree to refuse."""
        number = integer_label(label)
        # Our own CSV puts an apostrophe before a label that a spreadsheet would take for a formula.
        spellings = [
            word_label(label),
            word_label(label.removeprefix("'")),
            label if number is None else str(number),
        ]
        return next((self.by_text[text] for text in spellings if text in self.by_text), label)

    def has(self, label: str) -> bool:
        return word_label(str(self.find(label))) in self.by_text


class Components:
    """The connected parts of a graph, as its bonds come in."""

    def __init__(self) -> None:
        self._parents: dict[Hashable, Hashable] = {}

    def of(self, bead: Hashable) -> Hashable:
        parents = self._parents
        while (parent := parents.get(bead, bead)) != bead:
            parents[bead] = parents.get(parent, parent)
            bead = parents[bead]
        return bead

    def join(self, u: Hashable, v: Hashable) -> None:
        self._parents[self.of(v)] = self.of(u)


def _culprit(
    bonds: Sequence[Bond], pairs: Sequence[tuple[Any, Any]], beads: Sequence[tuple[int | str, Any]] | None
) -> int | str | None:
    """The place of the fault that `Tree` found, sought in the same order."""
    known: set[Hashable] = set()
    for place, bead in beads or ():
        if bead in known:
            return place
        known.add(bead)
    parts, closing = Components(), None
    seen: set[tuple[Any, Any]] = set()
    for bond, (u, v) in zip(bonds, pairs, strict=True):
        if u == v or (u, v) in seen or (beads is not None and not {u, v} <= known):
            return bond.place
        if closing is None and (v, u) not in seen and parts.of(u) == parts.of(v):
            closing = bond.place
        seen.add((u, v))
        parts.join(u, v)
    if closing is not None:
        return closing
    members = beads or [(bond.place, u) for bond, (u, _) in zip(bonds, pairs, strict=True)]
    return next((place for place, bead in members if parts.of(bead) != parts.of(members[0][1])), None)


def pick_molecule(source: Source, molecule: Any, choices: Mapping[str, tuple[int, Choice]]) -> Choice:
    """The one that the user names, or the only one. `choices` has the size of each beside it."""
    if molecule is None and len(choices) == 1:
        return next(iter(choices.values()))[1]
    if str(molecule) in choices:
        return choices[str(molecule)][1]
    largest = sorted(choices, key=lambda name: -choices[name][0])
    listing = ", ".join(f"{name} ({choices[name][0]} beads)" for name in largest[:10])
    more = f" and {len(choices) - 10} more, none larger" if len(choices) > 10 else ""
    cause = (
        f"there are {len(choices)} molecules"
        if molecule is None
        else f"there is no molecule {brief(molecule)}"
    )
    example = largest[0] if largest[0].isdecimal() else repr(largest[0])
    raise source.error(
        None, f"{cause}; pick one, as in molecule={example} (--molecule {largest[0]}), from\n{listing}{more}"
    )


def numbered(choices: Iterable[tuple[int, Choice]]) -> dict[str, tuple[int, Choice]]:
    return {str(number): choice for number, choice in enumerate(choices, 1)}
