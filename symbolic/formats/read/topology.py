"""Read a tree from a file in any of the formats."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from symbolic.formats.files import PathLike
from symbolic.formats.read.edge_list import read_edge_list
from symbolic.formats.read.graphml import looks_like_graphml, read_graphml
from symbolic.formats.read.lammps import looks_like_lammps, read_lammps
from symbolic.formats.read.newick import looks_like_newick, read_newick
from symbolic.formats.read.node_link import looks_like_json, read_node_link
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import InputError, brief
from symbolic.trees.tree import Tree

_READERS: dict[str, tuple[Callable[..., Tree], tuple[str, ...]]] = {
    "edges": (read_edge_list, ("columns", "skip_rows")),
    "lammps": (read_lammps, ("molecule",)),
    "json": (read_node_link, ()),
    "graphml": (read_graphml, ("molecule",)),
    "newick": (read_newick, ("molecule",)),
}
_SIGNS = {
    "json": looks_like_json,
    "graphml": looks_like_graphml,
    "lammps": looks_like_lammps,
    "newick": looks_like_newick,
}
_SUFFIXES = {
    ".json": "json",
    ".graphml": "graphml",
    ".lammps": "lammps",
    ".lmp": "lammps",
    ".nwk": "newick",
    ".newick": "newick",
}


def read_tree(
    path: PathLike,
    *,
    format: str | None = None,
    molecule: int | str | None = None,
    columns: Sequence[int | str] | None = None,
    skip_rows: int | None = None,
    encoding: str | None = None,
) -> Tree:
    """The tree in a topology file. Beads keep their labels: integers if all are, and text otherwise.

    `format` is "edges" (text or CSV), "lammps", "json" (node-link), "graphml" or "newick"; by default the
    content tells. The other options settle what a file leaves open, and an error asks for them when needed:
    `molecule` picks one of several; `columns` names the two columns of beads in an edge list, by header or
    by number from 1; `skip_rows` is the number of lines above its bonds; `encoding` is that of a file that
    is not Unicode.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "bonds.csv")
    ...     _ = path.write_text("from;to\\ncore;left\\ncore;right\\n")
    ...     read_tree(path).beads
    ('core', 'left', 'right')
    """
    if format is not None and format not in tuple(_READERS):
        raise InputError(f"the format of a tree is one of {', '.join(_READERS)}, not {brief(format)}")
    source = Source.open(path, encoding)
    format = format or _format_of(source)
    reader, accepted = _READERS[format]
    options = {"molecule": molecule, "columns": columns, "skip_rows": skip_rows}
    for name, value in options.items():
        if value is not None and name not in accepted:
            raise source.error(
                None, f"the option {name} does not apply to the format {format!r}; leave it out"
            )
    return reader(source, **{name: options[name] for name in accepted})


def _format_of(source: Source) -> str:
    by_content = (name for name, looks_like in _SIGNS.items() if looks_like(source.text))
    return next(by_content, _SUFFIXES.get(source.suffix, "edges"))
