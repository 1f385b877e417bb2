"""The outcome of a check, for programs, terminals and notebooks."""

from __future__ import annotations

import heapq
import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from symbolic.formats.read.numerals import arithmetic
from symbolic.formats.table import Table
from symbolic.numbers.rationals import integer

_SHOWN_IN_FULL = 24
_WORST_SHOWN = 10


class Comparison(NamedTuple):
    """One of the user's values beside ours.

    `item` says what it is, and `place` where it stands in the input. `reference` is None for a value that
    should not be there. `digits` and `relative_error` are None if `reference` is None or zero.
    """

    item: str
    place: str
    value: Decimal
    reference: Decimal | None
    relative_error: Decimal | None
    digits: int | None
    passed: bool

    def as_dict(self) -> dict[str, Any]:
        return {
            **self._asdict(),
            "value": number_text(self.value),
            "reference": None if self.reference is None else number_text(self.reference),
            "relative_error": None if self.relative_error is None else number_text(self.relative_error, 2),
        }


class Fault(NamedTuple):
    """A reason for failing. `kind` is a fixed word for programs, and `message` a sentence for people."""

    kind: str
    message: str


@dataclass(frozen=True, repr=False)
class Report:
    """What a check found. It is true if the check `passed`, which it does if there are no `faults`.

    Attributes
    ----------
    subject : str
        What was compared.
    rtol : decimal.Decimal
        The relative tolerance.
    comparisons : tuple
        For each value its ``item``, ``place``, ``value``, ``reference``, ``relative_error``, right ``digits``
        and whether it ``passed``.
    faults : tuple
        The reasons for a failure, each with a ``kind`` and a ``message``.
    notes : tuple of str
        Advice, and the choices made in reading a file. They do not change the verdict.
    certified : bool
        Whether the reference values are proved, and not only estimated.

    Examples
    --------
    >>> import symbolic as st
    >>> report = st.check_eigenvalues(st.Polymer(st.chain(3), q=0), [0, 1, 3.001])
    >>> report.passed, report.digits, report.faults[0].kind, report.worst(1)[0].item
    (False, 3, 'inaccurate', 'eigenvalue 2')
    """

    subject: str
    rtol: Decimal
    comparisons: tuple[Comparison, ...]
    faults: tuple[Fault, ...]
    notes: tuple[str, ...] = ()
    certified: bool = True

    @property
    def passed(self) -> bool:
        """Whether there are no faults."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.passed

    @property
    def digits(self) -> int | None:
        """The fewest right digits of any value, or None if no value has a nonzero reference."""
        return min((row.digits for row in self.comparisons if row.digits is not None), default=None)

    def worst(self, count: int = 5) -> list[Comparison]:
        """The `count` worst comparisons, the worst first."""
        return worst_of(self.comparisons, integer(count, "count"))

    def as_dict(self) -> dict[str, Any]:
        """The form that JSON output takes: real numbers are decimal strings."""
        return {
            "passed": self.passed,
            "subject": self.subject,
            "rtol": number_text(self.rtol),
            "digits": self.digits,
            "certified": self.certified,
            "faults": [fault._asdict() for fault in self.faults],
            "notes": list(self.notes),
            "worst": [row.as_dict() for row in self.worst()],
            "values": [row.as_dict() for row in self.comparisons],
        }

    def table(self) -> Table:
        """Every comparison, for CSV."""
        rows = [["" if cell is None else cell for cell in row.as_dict().values()] for row in self.comparisons]
        return Table(Comparison._fields, rows)

    def text(self, every_value: bool = False) -> str:
        """The report for a terminal. Of many values it lists the worst, unless `every_value` is set."""
        wrapped = [
            textwrap.fill(remark, 100, initial_indent="* ", subsequent_indent="  ", break_on_hyphens=False)
            for remark in self._remarks()
        ]
        caption, rows = self._shown(every_value)
        parts = [
            f"{self._verdict}: {self.subject}\n{self._summary()}",
            "\n".join(wrapped),
            f"{caption}\n{_display(rows).text()}".strip() if rows else "",
        ]
        return "\n\n".join(filter(None, parts))

    def paragraphs(self, every_value: bool = False) -> list[str | Table]:
        """The report for `latex`."""
        caption, rows = self._shown(every_value)
        texts = [f"{self._verdict}: {self.subject}", self._summary(), *self._remarks(), caption]
        return [*filter(None, texts), *([_display(rows)] if rows else [])]

    def _remarks(self) -> list[str]:
        faults = [f"{fault.kind}: {fault.message}" for fault in self.faults]
        return faults + [f"note: {note}" for note in self.notes]

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        caption, rows = self._shown(False)
        table = _display(rows)
        remarks = [f"<b>{fault.kind}:</b> {html.escape(fault.message)}" for fault in self.faults]
        remarks += [f"<i>note:</i> {html.escape(note)}" for note in self.notes]
        colour = "#0072b2" if self.passed else "#d55e00"
        lines = [_html_row("th", table.columns), *(_html_row("td", row) for row in table.rows)]
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b style="color:{colour}">{self._verdict}</b>: '
            f"{html.escape(self.subject)}<br>{html.escape(self._summary())}</p>"
            + (f"<ul><li>{'</li><li>'.join(remarks)}</li></ul>" if remarks else "")
            + (f"<p>{caption}</p><table>{''.join(lines)}</table>" if rows else "")
            + "</div>"
        )

    @property
    def _verdict(self) -> str:
        return "PASSED" if self.passed else "FAILED"

    def _summary(self) -> str:
        if not self.comparisons:
            return "No value could be compared."
        within = sum(row.passed for row in self.comparisons)
        parts = [f"{within} of {len(self.comparisons)} within rtol = {number_text(self.rtol)}"]
        if self.digits is not None:
            most = max(row.digits for row in self.comparisons if row.digits is not None)
            parts.append(f"right digits: {most if most == self.digits else f'{self.digits} to {most}'}")
        parts.append("our values are " + ("certified" if self.certified else "estimates"))
        return "; ".join(parts) + "."

    def _shown(self, every_value: bool) -> tuple[str, Sequence[Comparison]]:
        if every_value or len(self.comparisons) <= _SHOWN_IN_FULL:
            return "", self.comparisons
        worst = self.worst(_WORST_SHOWN)
        return "The worst:", [row for row in worst if not row.passed] or worst[: _WORST_SHOWN // 2]


def joined(reports: Sequence[Report], names: Sequence[str]) -> Report:
    """One report on several curves of one file. Each item and fault says which of `names` it belongs to."""
    if len(reports) == 1:
        return reports[0]
    named = list(zip(names, reports, strict=True))
    return Report(
        ", and ".join(report.subject for report in reports),
        reports[0].rtol,
        tuple(row._replace(item=f"{name}, {row.item}") for name, each in named for row in each.comparisons),
        tuple(Fault(kind, f"({name}) {message}") for name, each in named for kind, message in each.faults),
        tuple(dict.fromkeys(note for report in reports for note in report.notes)),
        all(report.certified for report in reports),
    )


def worst_of(rows: Sequence[Comparison], count: int) -> list[Comparison]:
    def badness(row: Comparison) -> tuple[bool, Decimal]:
        unmeasured = Decimal(0 if row.passed else "inf")
        return not row.passed, unmeasured if row.relative_error is None else row.relative_error

    return heapq.nlargest(count, rows, key=badness)


def number_text(number: Decimal, digits: int | None = None) -> str:
    """A number as it was written, or rounded to at most `digits`."""
    if not number:
        return "0"
    if digits is not None:
        number = arithmetic(digits).plus(number)
    plain = -4 <= number.adjusted() < 6
    return format(number, "f" if plain else "e")


def _display(rows: Sequence[Comparison]) -> Table:
    def cells(row: Comparison) -> list[str]:
        telling = 0 if row.passed else (row.digits or 0) + 2  # a wrong value must look wrong
        shown = max(min(len(row.value.as_tuple().digits), 20), 6, telling)
        return [
            row.item,
            row.place,
            number_text(row.value, shown),
            "none" if row.reference is None else number_text(row.reference, shown),
            "" if row.relative_error is None else number_text(row.relative_error, 2),
            "" if row.digits is None else str(row.digits),
            "" if row.passed else "wrong",
        ]

    lines = [["item", "place", "yours", "ours", "rel. error", "right digits", ""], *map(cells, rows)]
    columns = [column for column in zip(*lines, strict=True) if any(column[1:])]
    return Table([column[0] for column in columns], list(zip(*(c[1:] for c in columns), strict=True)))


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return (
        f"<tr>{''.join(f'<{tag} style=text-align:left>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"
    )
