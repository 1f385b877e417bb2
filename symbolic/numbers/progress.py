"""Progress bars, on standard error."""

from __future__ import annotations

import math
import os
import sys
import warnings
from typing import Any

# Estimated seconds from which a bar appears at once, and from which a log that takes no bar gets a line.
_NOTICEABLE, _LONG = 3, 30


def _in_notebook() -> bool:
    """Whether a kernel runs this code. That ipykernel is imported does not show it."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def duration(seconds: float) -> str:
    """A rough time in words. `seconds` may be an integer too large for a float."""
    if seconds > 3e10:
        return "more than a thousand years"
    for unit, length in ("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"about {math.floor(seconds / length + 0.5)} {unit}"
    return f"about {float(f'{seconds:.2g}'):g} seconds"


def progress_bar(total: int, label: str, show: bool | None = None, seconds: float = 0) -> Any:
    """A tqdm bar. With `show=None` it appears after a second, and only on a terminal or in a notebook.

    Elsewhere, work that is estimated at many `seconds` announces itself in one line. tqdm's own switch, the
    environment variable TQDM_DISABLE, turns both off.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tqdm warns in a notebook that has no widgets, then falls back
        from tqdm.auto import tqdm

    delay = 0 if show or seconds >= _NOTICEABLE else 1
    if show is None and not os.environ.get("TQDM_DISABLE"):
        show = sys.stderr.isatty() or _in_notebook()
        if not show and seconds >= _LONG:
            print(f"{label} will take {duration(seconds)}.", file=sys.stderr, flush=True)
    return tqdm(total=total, desc=label, disable=not show, delay=delay, leave=False)
