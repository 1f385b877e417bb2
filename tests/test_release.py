"""Programs written for the last release keep working. Anything may be added, and nothing taken away."""

import csv
import json
from fractions import Fraction

import pytest
import scipy.io

import symbolic as st
from symbolic.formats.write import recorded_polymer
from tests.oracles import float_matrix
from tests.release import record

RELEASE = json.loads((record.FOLDER / "interface.json").read_text(encoding="utf-8"))
BONDS = [("core", "a"), ("core", "b"), ("core", "arm"), ("arm", "tip")]
POLYMER = st.Polymer(BONDS, "0.5", by_functionality={2: Fraction(1, 3)})


def takes_the_same_calls(old, new):
    """Arguments keep their names, places and defaults. One may gain a default, and new ones have one."""
    parsed = [[argument.partition("=") for argument in arguments] for arguments in (old, new)]
    before, now = ({head: default for head, _, default in arguments} for arguments in parsed)
    places = [[head for head in heads if head.startswith("positional")] for heads in (before, now)]
    return (
        places[0] == places[1][: len(places[0])]
        and all(head in now and default in ("", now[head]) for head, default in before.items())
        and all(now[head] or head.startswith("var_") for head in now.keys() - before.keys())
    )


def test_a_changed_signature_is_noticed():
    old = record.arguments_of(lambda a, b=1, *, c=2: None)
    assert takes_the_same_calls(old, record.arguments_of(lambda a=0, b=1, d=3, *, e=4, c=2: None))
    for changed in (
        lambda b, a=1, *, c=2: None,
        lambda a, b=2, *, c=2: None,
        lambda a, b=1: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b=1, *, c=2, d: None,
    ):
        assert not takes_the_same_calls(old, record.arguments_of(changed))


def test_names_members_and_arguments():
    now = record.callables()
    assert RELEASE["names"].keys() - now.keys() == set()
    changed = {
        name: (old, now[name])
        for name, old in RELEASE["names"].items()
        if old is not None and (now[name] is None or not takes_the_same_calls(old, now[name]))
    }
    assert changed == {}


def test_limits_can_still_be_set_by_name():
    with st.set_work_limits(**RELEASE["limits"]):
        assert RELEASE["limits"].items() <= st.work_limits().items()


@pytest.mark.parametrize("command", RELEASE["commands"])
def test_commands_and_flags(command):
    old, now = RELEASE["commands"][command], record.commands()[command]
    assert old.keys() - now.keys() == set()
    for name, flag in now.items():
        before = old.get(name, {**flag, "required": False})
        assert flag["required"] <= before["required"], name
        assert flag["default"] == before["default"], name
        assert flag["nargs"] == before["nargs"] or (flag["nargs"] == "+" and before["nargs"] == 2), name
        assert flag["choices"] is None or set(before["choices"]) <= set(flag["choices"]), name


@pytest.mark.parametrize("line", RELEASE["json"])
def test_json_keys_and_their_types(line):
    assert set(RELEASE["json"][line]) - set(record.keys_of(line)) == set()


@pytest.mark.parametrize("family", RELEASE["trees"])
def test_families_keep_their_beads_and_bonds(family):
    assert record.bonds_of(family) == RELEASE["trees"][family]


@pytest.mark.parametrize("tree", [st.chain(5), st.star(3, 2), st.dendrimer(3, 3), st.vicsek(3, 2)], ids=repr)
def test_families_are_still_trees(tree):
    stored = RELEASE["trees"][tree.name]
    assert isinstance(tree, st.Tree)
    assert (tree.beads, tree.bonds) == (tuple(stored["beads"]), tuple(map(tuple, stored["bonds"])))
    assert tree == (listed := st.Tree(stored["bonds"], stored["beads"])) and hash(tree) == hash(listed)
    assert sorted(tree.to_networkx().edges) == sorted(listed.to_networkx().edges)


@pytest.mark.parametrize("file", record.FILES)
def test_stored_files_pass_the_check_for_their_polymer_only(file):
    assert record.run(f"check {file} {record.TREE}")[0] == 0
    assert record.run(f"check {file} tree.csv --q 0.5")[0] == 1


@pytest.mark.parametrize("file", [name for name in record.FILES if name.endswith((".csv", ".json"))])
def test_stored_references_rebuild_their_polymer_and_keep_their_layout(file):
    def first_record(text):
        return json.loads(text) if file.endswith(".json") else next(csv.DictReader(text.splitlines()))

    stored = first_record((record.FOLDER / file).read_text(encoding="utf-8"))
    assert recorded_polymer(stored) == POLYMER
    written = first_record(record.run(record.FILES[file])[1])
    assert list(written)[: len(stored)] == list(stored)
    assert written["format_version"] == stored["format_version"]


def test_the_stored_matrix_is_right_and_is_still_written_alike():
    path = record.FOLDER / "matrix.mtx"
    assert (scipy.io.mmread(path).toarray() == float_matrix(POLYMER)).all()
    assert record.run(record.FILES["matrix.mtx"])[1] == path.read_text(encoding="utf-8")
