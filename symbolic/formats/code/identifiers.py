"""The names that a function and its arguments may have in each language."""

from __future__ import annotations

import ctypes.util
import keyword
import re
import sys
import unicodedata
from collections.abc import Sequence
from functools import cache

from symbolic.formats.code.accuracy import FUNCTIONS
from symbolic.numbers.errors import InputError, brief

_LONGEST = 31
_CALLED = "|".join([*(function.__name__ for function in FUNCTIONS), "sqrt", "abs"])
# Keywords, macros, and what the generated code itself uses.
_RESERVED = {
    "C": rf"""{_CALLED}|pow|fabs|cbrt|align(as|of)|asm|auto|bool|break|case|char|const|constexpr|continue
    |default|do|double|else|enum|extern|false|float|for|goto|if|inline|int|long|main|nullptr|register|restrict
    |return|short|signed|sizeof|static|static_assert|struct|switch|thread_local|true|typedef|typeof(_unqual)?
    |union|unsigned|void|volatile|while|linux|unix|math_errhandling|NAN|INFINITY|HUGE_VAL[FL]?|out_[ij]
    |M_(E|PI|PI_[24]|[12]_PI|2_SQRTPI|LN2|LN10|LOG2E|LOG10E|SQRT2|SQRT1_2)|(FP|MATH)_[A-Z]+0?""",
    "Fortran": f"(?i:{_CALLED}|merge)",
    "Python": "|".join([*keyword.kwlist, "numpy", "float", "abs"]),
}
# The C library has these as macros, types or inline functions, so that its linker may not know them.
_C_HEADERS = r"""assert|atexit|at_quick_exit|alloca|setjmp|offsetof|va_(arg|copy|end|start)|complex|errno|I
    |FILE|NULL|EOF|std(in|out|err)|(float|double|size|time|wchar|ptrdiff)_t|fpclassify|signbit|gamma|[jy][01n]
    |is(finite|inf|nan|normal|unordered|lessgreater|(less|greater)(equal)?)"""


def check_function_name(name: str, language: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(rf"[A-Za-z]\w{{,{_LONGEST - 1}}}", name, re.ASCII):
        raise InputError(
            f"{brief(name)} cannot be a name in {language}: a name is a letter and then letters, "
            f"digits or _, at most {_LONGEST} in all"
        )
    if re.fullmatch(_RESERVED[language], name, re.VERBOSE) or (language == "C" and _in_c_library(name)):
        raise InputError(f"{name!r} cannot be a name in {language}, where it has a meaning already")


def _in_c_library(name: str) -> bool:
    """An argument may shadow `free` or `erf`, but a function would take its place in the whole program."""
    return bool(re.fullmatch(_C_HEADERS, name, re.VERBOSE)) or any(hasattr(c, name) for c in _c_libraries())


@cache
def _c_libraries() -> list[ctypes.CDLL]:
    files = ["msvcrt", "ucrtbase"] if sys.platform == "win32" else map(ctypes.util.find_library, "cm")
    return [ctypes.CDLL(file) for file in files]


def argument_names(symbols: Sequence[str], function: str, language: str) -> list[str]:
    """The symbols' own names where the language allows them, and else the nearest: lambda_ for lambda."""
    spelling = str.lower if language == "Fortran" else str
    taken = {spelling(function), spelling(f"{function}_module")}
    reserved = f"{_RESERVED[language]}|{_RESERVED['Python']}"  # every function is tried out in Python
    names = [_identifier(symbol) for symbol in symbols]
    for i in sorted(range(len(names)), key=lambda i: names[i] != symbols[i]):
        while spelling(names[i]) in taken or re.fullmatch(reserved, names[i], re.VERBOSE):
            names[i] += "_"
        taken.add(spelling(names[i]))
    return names


def _identifier(name: str) -> str:
    spelled = re.sub("[\u0391-\u03c9]", lambda m: unicodedata.name(m[0], "_").split()[-1].lower(), name)
    plain = re.sub(r"[^A-Za-z0-9_]+", "_", re.sub(r"[{}\\]", "", spelled))
    return (plain if plain[:1].isalpha() else f"x{plain}")[:_LONGEST]
