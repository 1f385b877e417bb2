"""Any way of saving a file gives the same result, and any damage a result or an InputError."""

import json
import random
import re
from decimal import Decimal
from pathlib import Path

import networkx
import numpy
import pytest

from symbolic import InputError, Tree, chain, read_stiffness, read_tree
from symbolic.formats.read.curve_values import curve_points
from symbolic.formats.read.eigenvalue_lists import listed_eigenvalues
from symbolic.formats.read.matrix_values import read_matrix
from symbolic.formats.read.sheet import read_sheet
from tests.formats.read.writers import as_npy, as_workbook, molecular_lines
from tests.oracles import random_tree

SEEDS = range(2)
ROUNDS = 60


def as_saved(rng, rows, header, delimiters):
    delimiter = rng.choice(delimiters)
    if rng.random() < 0.3:
        header, rows = ["index", *header], [[str(k), *row] for k, row in enumerate(rows, rng.randrange(2))]
    elif rng.random() < 0.5:
        header = None
    lines = [delimiter.join(row) for row in ([header] if header else []) + rows]
    for extra in ("", "# a comment, with 2 numbers; 1.5", "   "):
        if rng.random() < 0.3:
            lines.insert(rng.randrange(len(lines) + 1), extra)
    if rng.random() < 0.3:
        lines.insert(0, "Results of the second run")
    end = rng.choice(["\n", "\r\n", "\r"])
    text = end.join(lines) + rng.choice(["", end])
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]))


@pytest.mark.parametrize("seed", SEEDS)
def test_edge_lists_survive_any_way_of_saving(saved, seed):
    rng = random.Random(seed)
    for _ in range(ROUNDS):
        label = rng.choice([int, lambda bead: bead + 1, lambda bead: 7 * bead + 10, "C{}".format])
        bonds = [(label(u), label(v)) for u, v in random_tree(rng.randint(2, 15), rng.randrange(999)).bonds]
        rows = [list(map(str, rng.sample(bond, 2))) for bond in bonds]
        rows += [row[::-1] for row in rows] * (rng.random() < 0.3)
        rng.shuffle(rows)
        content = as_saved(rng, rows, ["from", "to"], [" ", "   ", "\t", ",", ", ", ";"])
        try:
            tree = read_tree(saved(content))
        except InputError as error:
            assert b"from" not in content and re.search("may (count|mark)", str(error)), content
            tree = read_tree(saved(content), skip_rows=0, format="edges")
        assert set(map(frozenset, tree.bonds)) == set(map(frozenset, bonds)), content


@pytest.mark.parametrize("seed", SEEDS)
def test_numbers_survive_any_way_of_saving(saved, seed):
    rng = random.Random(seed)
    for _ in range(ROUNDS):
        width, form, comma = rng.choice([1, 2]), rng.choice([".6e", ".17e", ".9f"]), rng.random() < 0.4
        texts = [
            [format(rng.lognormvariate(0, 3), form) for _ in range(width)] for _ in range(rng.randint(3, 9))
        ]
        marks = str.maketrans({"e": rng.choice("eEdD"), ".": "," if comma else "."})
        rows = [[text.translate(marks) for text in row] for row in texts]
        content = as_saved(rng, rows, ["t", "result"][-width:], [" ", "\t", ";"] + [",", ", "] * (not comma))
        try:
            sheet = read_sheet(saved(content), narrowest=width)
        except InputError as error:
            assert "may be one number with a decimal comma" in str(error), content
            continue
        if width == 1:
            found = [[entry.value] for entry in listed_eigenvalues(sheet)]
        else:
            found = [[point.at, point.value] for point in curve_points(sheet, "msd", "t")]
        assert found == [list(map(Decimal, row)) for row in texts], content


def eigenvalues(path):
    return listed_eigenvalues(read_sheet(path))


def curve(path):
    return curve_points(read_sheet(path, narrowest=2), "loss", "omega")


def stiffness(path):
    return read_stiffness(path, chain(5))


GRAPH = Tree([(1, 2), (2, 3), (2, 4)]).to_networkx()
SAMPLES = [
    (read_tree, "Title\nid,from,to\n1,1,2\n2,2,3\n3,2,4\n"),
    (read_tree, "a b\nb c # note\nb d\n"),
    (
        read_tree,
        "t\n\n3 atoms\n2 bonds\n\nAtoms\n\n1 1 1 0 0 0\n2 1 1 0 0 0\n3 1 1 0 0 0\n"
        "\nBonds\n\n1 1 1 2\n2 1 2 3\n",
    ),
    (read_tree, json.dumps(networkx.node_link_data(GRAPH, edges="links"))),
    (read_tree, "\n".join(networkx.generate_graphml(GRAPH))),
    (read_tree, "((a:1.0,'b c')x[n],(,d):2)r;"),
    (read_tree, "id,parent\n1,NA\n2,1\n3,2\n4,2\n"),
    (read_tree, "1 0 0.0 0 0 1 -1\n2 0 1.5 0 0 1 1\n3 0 1.5 1 0 1 2\n"),
    (read_tree, ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n"),
    (read_tree, "[[0 1]\n [1 2]\n [1 3]]"),
    (read_tree, "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"),
    (read_tree, as_npy(numpy.array(GRAPH.edges))),
    (read_tree, as_workbook(random.Random(0), list(GRAPH.edges))),
    (read_tree, (Path(__file__).parent / "faults" / "lammps_molecule.json").read_text()),
    *(
        (read_tree, "\n".join(molecular_lines(format, {1: 1, 2: 1, 3: 2}, [(1, 2), (2, 3)])))
        for format in ("gromacs", "pdb", "psf", "mol2")
    ),
    (stiffness, "bead;q\n1;0,25\n2;1/3\n"),
    (stiffness, '{"1": 0.25, "2": "1/3"}'),
    (eigenvalues, "3\n1 1.0D-03\n2 0.5\n3 2.5\n"),
    (eigenvalues, "index,multiplicity,value\n0,1,0\n1,2,0.5\n"),
    (eigenvalues, '{"eigenvalues": [{"index": 1, "multiplicity": 2, "value": "0.5"}]}'),
    (eigenvalues, "[[0.1, 0.2],\n [0.3, 0.4]]"),
    (eigenvalues, as_npy(numpy.arange(4.0))),
    (curve, "Mw=1;T=2;\nw G' G''\n1/2 0.1 0.2\n2 0.3 0.4\n"),
    (curve, '{"t": [1, 2], "loss": [0.5, 0.25]}'),
    (read_matrix, "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1.0\n2 1 -1.0\n"),
    (read_matrix, "%%MatrixMarket matrix array real general\n2 2\n1\n-1\n-1\n1\n"),
    (read_matrix, "bead,a,b\na,1,-1\nb,-1,1\n"),
    (read_matrix, as_npy(numpy.eye(2))),
]
PIECES = [bytes([byte]) for byte in b"\n\t ,;:.\"'#()[]{}<>/-0129eD\x00\xff"]
PIECES += [
    b"null",
    b"nan",
    b"1e999999999",
    b"9" * 5000,
    b"\xef\xbb\xbf",
    b"[]",
    b"{}",
    b"\\ud800",
    b"\xc2\xb2",
]


def damaged(rng, content):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 10, 1000])
        content = (
            content[:start]
            + rng.choice([b"", content[start:end] * 2, *rng.sample(PIECES, 3)])
            + content[end:]
        )
    return content


@pytest.mark.filterwarnings("ignore:.*may hold weights")
@pytest.mark.parametrize("number", range(len(SAMPLES)))
def test_damage_gives_a_result_or_a_short_input_error(saved, number):
    rng = random.Random(number)
    read, content = SAMPLES[number]
    refused = 0
    for _ in range(ROUNDS):
        path = saved(damaged(rng, content.encode() if isinstance(content, str) else content))
        try:
            read(path)
        except InputError as error:
            refused += 1
            message = str(error).replace(str(path), "")
            assert len(message.encode()) < 600 and message.count("\n") <= 1, path.read_bytes()
    assert refused
