"""Numbers as programs and people write them. A `Decimal` keeps the digits that were written."""

from __future__ import annotations

import decimal
import re
from collections.abc import Iterable
from decimal import Decimal

from symbolic.formats.read.imaginary import HAS_IMAGINARY
from symbolic.formats.read.source import Source
from symbolic.numbers.errors import InputError, brief

_NUMBER = re.compile(
    r"""(?P<figures> [+-]? (?: [0-9]++ (?:[.,][0-9]*+)? | [.,][0-9]++ ) )
        (?: `[0-9.]*+ )?                                                  # Mathematica's precision mark
        (?: (?: [eEdDqQ] | \*\^ | \ ?[x*\u00d7]\ ?10\^ ) (?P<power> [+-]?[0-9]{1,15} | -[0-9]{16,4000} )
          | (?<=[.,0-9]{2}) (?P<bare_power> [+-][0-9]{3} )                # Fortran's 3 digits, without E
          | / (?P<denominator> 0*+[1-9][0-9]*+ ) )?""",
    re.VERBOSE,
)
_FAILED = re.compile(r"[+-]?(?:nan(?:\(\w*\))?|inf(?:inity)?|\*{2,}|#[\w/]+[!?]?)", re.IGNORECASE)
_NUMBER_START = re.compile(r"[(+\u2212-]?[.,]?\d")
_WHOLE = re.compile(r"[+-]?[0-9]{1,4000}")


def arithmetic(digits: int) -> decimal.Context:
    """Decimal arithmetic that does not depend on the caller's context, and has the widest range."""
    return decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])


def _match(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(text.replace("\u2212", "-"))


def is_number(text: str) -> bool:
    return _match(text) is not None


def is_word(text: str) -> bool:
    """Whether `text` is neither a number, nor a mistyped one, nor what a failed computation prints."""
    return bool(text) and not _NUMBER_START.match(text) and not _FAILED.fullmatch(text)


def whole(text: str) -> int | None:
    """The value of a bare integer, and None for any other text."""
    return int(text) if _WHOLE.fullmatch(text) else None


def parse(text: str) -> Decimal | None:
    """The value of `text`, with a decimal point or a decimal comma, or None if it is no number.

    >>> [parse(text) for text in ("1.0D-03", "0,25", "0.5-100", "3/8", "NaN")]
    [Decimal('0.0010'), Decimal('0.25'), Decimal('5E-101'), Decimal('0.375'), None]
    """
    match = _match(text)
    if match is None:
        return None
    power = int(match["power"] or match["bare_power"] or 0)
    if power < decimal.MIN_EMIN // 2:  # as are our own values, below the range of `Decimal`
        return Decimal(0)
    number = Decimal(f"{match['figures'].replace(',', '.')}e{power}")
    if match["denominator"]:
        return arithmetic(len(text) + 40).divide(number, Decimal(match["denominator"]))
    return number


class Numerals:
    """Reads the numbers of one file, which must all have the same decimal mark."""

    def __init__(self, source: Source, mark: str | None = None) -> None:
        if mark not in (None, ".", ","):
            raise InputError(f"decimal is '.' or ',', not {brief(mark)}")
        self.source, self.mark = source, mark

    def read(self, place: int | str, text: str) -> Decimal:
        number = parse(text)
        if number is None:
            raise self.source.error(place, _complaint(text))
        mark = "." if "." in text else "," if "," in text else self.mark
        if self.mark not in (None, mark):
            raise self.source.error(
                place,
                f"{brief(text)} has {mark!r}, but the file's decimal mark is {self.mark!r}; "
                "use one decimal mark and no thousands separator",
            )
        self.mark = mark
        return number


def _complaint(text: str) -> str:
    if not text:
        return "a number is missing"
    if set(text) == {"*"}:
        return f"{brief(text)} is a number that overflowed its Fortran format; widen the format"
    cause = ": its imaginary part is more than rounding" if HAS_IMAGINARY.search(text) else ""
    return f"{brief(text)} is not a finite real number{cause}"


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{brief(count)} {noun if count == 1 else plural}"


def counts_rows(cells: Iterable[str]) -> bool:
    """Whether a column is an index: it runs up in ones from 0 or 1."""
    numbers = [parse(cell.rstrip(":)")) for cell in cells]
    return any(all(number == k for k, number in enumerate(numbers, start)) for start in (0, 1))
