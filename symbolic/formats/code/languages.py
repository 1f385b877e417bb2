"""C, Fortran, and Python with numpy."""

from __future__ import annotations

import keyword
import math
import re
import textwrap
from collections.abc import Mapping, Sequence

from symbolic.formats.code.program import FUNCTIONS
from symbolic.formats.code.writer import ATOM, Language
from symbolic.numbers.errors import InputError

_C_KEYWORDS = """alignas alignof asm auto bool break case char const constexpr continue default do double else
    enum extern false float for goto if inline int long main nullptr register restrict return short signed
    sizeof static struct switch true typedef typeof union unsigned void volatile while linux unix NAN INFINITY
    HUGE_VAL M_E M_PI out_i out_j"""
_C_MATHEMATICS = """abs acosh asinh atanh cbrt ceil copysign cosh drem erf erfc exp2 expm1 fabs fdim finite
    floor fma fmax fmin fmod frexp gamma hypot isfinite isinf isnan j0 j1 jn ldexp lgamma log10 log1p log2
    logb modf nan pow remainder rint round signbit sinh tanh tgamma trunc y0 y1 yn"""


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" for line in lines]


class C(Language):
    title = "C"
    reserved = (*_C_KEYWORDS.split(), *FUNCTIONS, "pow", "fabs")

    @classmethod
    def check_names(cls, names: Sequence[str]) -> None:
        super().check_names(names)
        # An argument may shadow a function of math.h, but a second function may not.
        if {names[0], re.sub("[fl]$", "", names[0])} & {*_C_MATHEMATICS.split(), *FUNCTIONS}:
            raise InputError(f"{names[0]!r} cannot be a name in C, where it has a meaning already")

    def call(self, operation: str, operands: Sequence[str]) -> str:
        if operation == "if_zero":
            return "({} == 0.0 ? {} : {})".format(*operands)
        return super().call("fabs" if operation == "abs" else operation, operands)

    def power(self, base: tuple[str, int], exponent: tuple[str, int]) -> tuple[str, int]:
        return f"pow({base[0]}, {exponent[0]})", ATOM

    def lines(
        self, comments: Sequence[str], variables: Mapping[str, str], entries: Mapping[tuple[int, ...], str]
    ) -> list[str]:
        name, arguments, shape, _, _ = self.function
        used = {step.number for step in self._has("argument")}
        parameters = [f"double {argument}" for argument in arguments]
        body = [f"(void){argument};" for i, argument in enumerate(arguments) if i not in used]
        body += [f"const double {variable} = {text};" for variable, text in variables.items()]

        def entry(place: Sequence[object]) -> str:
            return self.out + "".join(f"[{index}]" for index in place)

        if not shape:
            body.append(f"return {entries[()]};")
        else:
            parameters.append(f"double {entry(shape)}")
            if len(entries) < math.prod(shape):
                counters = [f"out_{letter}" for letter in "ij"[: len(shape)]]
                loops = [
                    f"for (int {i} = 0; {i} < {size}; {i}++)" for i, size in zip(counters, shape, strict=True)
                ]
                body += [
                    "    " * depth + line for depth, line in enumerate([*loops, f"{entry(counters)} = 0.0;"])
                ]
            body += [f"{entry(place)} = {text};" for place, text in entries.items()]
        head = f"{'void' if shape else 'double'} {name}({', '.join(parameters) or 'void'})"
        return [
            "#include <math.h>",
            "",
            *(f"// {line}" for line in comments),
            head,
            "{",
            *_indented(body),
            "}",
        ]


class Fortran(Language):
    title = "Fortran"
    reserved = (*FUNCTIONS, "abs", "merge")

    @staticmethod
    def spelling(name: str) -> str:
        return name.lower()

    def literal(self, number: float) -> str:
        mantissa, _, exponent = repr(number).partition("e")
        return f"{mantissa}d{int(exponent or 0)}"

    def call(self, operation: str, operands: Sequence[str]) -> str:
        if operation == "if_zero":
            return "merge({2}, {1}, abs({0}) > 0.0d0)".format(*operands)
        return super().call(operation, operands)

    def lines(
        self, comments: Sequence[str], variables: Mapping[str, str], entries: Mapping[tuple[int, ...], str]
    ) -> list[str]:
        name, arguments, shape, _, _ = self.function

        def entry(place: Sequence[int]) -> str:
            return f"{self.out}({', '.join(map(str, place))})" if place else self.out

        def declared(kind: str, names: Sequence[str]) -> list[str]:
            return [f"{kind} :: {line.rstrip(',')}" for line in textwrap.wrap(", ".join(names), 70)]

        body = declared("double precision, intent(in)", arguments) + declared(
            "double precision", list(variables)
        )
        body += [
            f"double precision :: {entry(shape)}",
            *(f"{variable} = {text}" for variable, text in variables.items()),
        ]
        body += [f"{self.out} = 0.0d0"] * (len(entries) < math.prod(shape))
        body += [f"{entry([index + 1 for index in place])} = {text}" for place, text in entries.items()]
        kind = "pure" if shape or not arguments else "elemental"
        head = " &\n        ".join(
            textwrap.wrap(f"{kind} function {name}({', '.join(arguments)}) result({self.out})", 100)
        )
        function = _indented([head, *_indented(body), f"end function {name}"])
        module = f"module {name}_module"
        return [
            *(f"! {line}" for line in comments),
            module,
            "    implicit none",
            "contains",
            *function,
            f"end {module}",
        ]


class Numpy(Language):
    title = "Python"
    reserved = (*keyword.kwlist, "numpy", "float")

    def call(self, operation: str, operands: Sequence[str]) -> str:
        if operation == "if_zero":
            return "numpy.where({} == 0.0, {}, {})".format(*operands)
        return super().call(f"numpy.{FUNCTIONS.get(operation, operation)}", operands)

    def lines(
        self, comments: Sequence[str], variables: Mapping[str, str], entries: Mapping[tuple[int, ...], str]
    ) -> list[str]:
        name, arguments, shape, _, _ = self.function
        body = [f"# {line}" for line in comments]
        body += [f"{argument} = numpy.asarray({argument}, dtype=float)" for argument in arguments]
        body += [f"{variable} = {text}" for variable, text in variables.items()]
        shapes = [f"{argument}.shape" for argument in arguments]
        common = shapes[0] if len(shapes) == 1 else f"numpy.broadcast_shapes({', '.join(shapes)})"
        body.append(f"{self.out} = numpy.zeros({common}{f' + {shape}' if shape else ''})")
        body += [
            f"{self.out}[{', '.join(['...', *map(str, place)])}] = {text}" for place, text in entries.items()
        ]
        body.append(f"return {self.out}" if shape else f"return {self.out}[()]")
        # numpy.where computes the case that it does not choose as well.
        quiet = ['@numpy.errstate(divide="ignore", invalid="ignore")'] if self._has("if_zero") else []
        return ["import numpy", "", "", *quiet, f"def {name}({', '.join(arguments)}):", *_indented(body)]


LANGUAGES: dict[str, type[Language]] = {"c": C, "fortran": Fortran, "numpy": Numpy}
