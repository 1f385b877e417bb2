import ast
import re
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


def test_every_public_name_loads_and_is_in_the_reference():
    reference = (DOCS / "python.md").read_text(encoding="utf-8")
    assert [name for name in st.__all__ if not re.search(rf"`{name}\b", reference)] == []
    assert all(getattr(st, name).__doc__ for name in st.__all__)


def test_the_documented_limits_are_the_real_ones():
    rows = re.findall(
        r"^\| `(\w+)` \| ([\d,]+) \|", (DOCS / "work-limits.md").read_text(encoding="utf-8"), re.M
    )
    assert {name: int(value.replace(",", "")) for name, value in rows} == st.work_limits()
