"""Progress bars, on standard error."""

from __future__ import annotations

import os
import sys
import warnings
from typing import Any


def _in_notebook() -> bool:
    """Whether a kernel runs this code. That ipykernel is imported does not show it."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def progress_bar(total: int, label: str, show: bool | None = None) -> Any:
    """A tqdm bar. With `show=None` it appears after a second, and only on a terminal or in a notebook.

    tqdm's own switch, the environment variable TQDM_DISABLE, then turns it off.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tqdm warns in a notebook that has no widgets, then falls back
        from tqdm.auto import tqdm

    delay = 0 if show else 1
    if show is None:
        show = (sys.stderr.isatty() or _in_notebook()) and not os.environ.get("TQDM_DISABLE")
    return tqdm(total=total, desc=label, disable=not show, delay=delay, leave=False)
