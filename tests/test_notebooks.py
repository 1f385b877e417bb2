import ast
import importlib
import re
import sys

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

import symbolic as st
from notebooks.refresh import METADATA, NOTEBOOKS, executed
from symbolic.numbers.progress import progress_bar

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def run_cell(source, folder):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), folder / "cell.ipynb")
    executed(folder / "cell.ipynb", folder)


def assert_ran_in_order_and_drew(notebook):
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert any("image/png" in output.get("data", {}) for cell in cells for output in cell.outputs)


@each_notebook
def test_a_notebook_runs_and_leaves_no_file(path, tmp_path):
    assert_ran_in_order_and_drew(executed(path, tmp_path))
    assert not list(tmp_path.iterdir())


@each_notebook
def test_a_notebook_is_stored_with_clean_output(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert_ran_in_order_and_drew(notebook)
    for output in (output for cell in code_cells(notebook) for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr", output
        text = output.get("text") or output.data["text/plain"]
        assert not re.search(r" at 0x|<Axes|(^|[\s'\"])/\w+/", text), f"an address or a path in {text}"
    assert notebook.metadata == METADATA, "run notebooks/refresh.py"
    assert not any(cell.metadata for cell in notebook.cells), "run notebooks/refresh.py"
    assert path.stat().st_size < 300_000


@each_notebook
def test_a_notebook_makes_assertions_and_uses_only_public_names(path):
    source = "\n".join(cell.source for cell in code_cells(nbformat.read(path, as_version=4)))
    assert any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(source)))
    assert set(re.findall(r"\bst\.(\w+)", source)) <= set(st.__all__)
    assert not re.search(r"\bsymbolic\.|\._", source)


@each_notebook
def test_a_notebook_is_listed_and_its_links_lead_somewhere(path):
    assert f"({path.name})" in (path.parent / "README.md").read_text(encoding="utf-8")
    for target in re.findall(r"\]\(([\w./-]+\.(?:md|ipynb))\)", path.read_text(encoding="utf-8")):
        assert (path.parent / target).exists()


def test_the_kernel_is_this_interpreter_and_a_false_assertion_fails(tmp_path, monkeypatch):
    decoy = tmp_path / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text('{"argv": ["no-such-python"], "display_name": "", "language": ""}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    with pytest.raises(CellExecutionError, match="AssertionError"):
        run_cell(f"import sys; assert sys.prefix != {sys.prefix!r}", tmp_path)


def test_progress_bars_show_in_a_kernel_but_not_where_one_is_only_imported(tmp_path, capsys):
    importlib.import_module("ipykernel")
    assert progress_bar(1, "work").disable
    source = """import os
from symbolic.numbers.progress import progress_bar
del os.environ["TQDM_DISABLE"]
assert not progress_bar(1, "work").disable"""
    run_cell(source, tmp_path)
