"""Progress bars, on standard error."""

from __future__ import annotations

import sys
import warnings
from typing import Any


def progress_bar(total: int, label: str, show: bool | None = None) -> Any:
    """A tqdm bar. With `show=None` it appears after a second, and only on a terminal or in a notebook."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tqdm warns in a notebook that has no widgets, then falls back
        from tqdm.auto import tqdm

    delay = 0 if show else 1
    if show is None:
        show = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(total=total, desc=label, disable=not show, delay=delay, leave=False)
