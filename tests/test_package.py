import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import symbolic as st

PACKAGE = Path(st.__file__).parent
DOCS = Path(__file__).parent.parent / "docs"
RANKS = {
    "numbers": 0, "trees": 1, "model": 2, "spectrum": 3, "observables": 4, "formats": 5,
    "checks": 6, "plots": 6, "settings": 7, "cli": 8,
}  # fmt: skip


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("symbolic."):
            yield node.module.split(".")[1]


@pytest.mark.parametrize("layer", RANKS)
def test_imports_run_one_way(layer):
    files = [*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py")]
    used = {name for path in files for name in imported_layers(path)} - {layer}
    assert files and all(RANKS[name] < RANKS[layer] for name in used)


def test_no_two_modules_have_one_name():
    names = Counter(path.name for path in PACKAGE.rglob("[!_]*.py"))
    assert [name for name, count in names.items() if count > 1] == []


def test_every_public_name_loads():
    assert all(getattr(st, name).__doc__ for name in st.__all__)


def test_the_documented_limits_are_the_real_ones():
    rows = re.findall(
        r"^\| `(\w+)` \| ([\d,]+) \|", (DOCS / "work-limits.md").read_text(encoding="utf-8"), re.M
    )
    assert {name: int(value.replace(",", "")) for name, value in rows} == st.work_limits()
