"""Run the notebooks and store their new output: python notebooks/refresh.py [NOTEBOOK ...]"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))
# The same on every machine, unlike what a kernel says of itself.
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def executed(path: Path, folder: Path) -> nbformat.NotebookNode:
    """The notebook at `path`, after a new kernel of this interpreter has run it in `folder`."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as private:
        # With no folders to search, "python3" is this interpreter and not a kernel that the user installed.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # kernels that start side by side can race for a TCP port
            manager.transport, manager.ip = "ipc", str(Path(private, "kernel"))
        environment = os.environ | {
            "IPYTHONDIR": private,
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "TQDM_DISABLE": "1",
        }
        client = NotebookClient(
            notebook, manager, timeout=600, startup_timeout=300, record_timing=False, coalesce_streams=True
        )
        client.execute(cwd=str(folder), env=environment, cleanup_kc=True)
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata.clear()
    return notebook


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or NOTEBOOKS:
        with tempfile.TemporaryDirectory() as folder:
            nbformat.write(executed(path, Path(folder)), path)
        print(path.name)
