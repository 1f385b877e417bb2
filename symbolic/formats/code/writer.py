"""Write a program as a function: what all languages share."""

from __future__ import annotations

import math
import re
import textwrap
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from symbolic.formats.code.program import Program, Step
from symbolic.numbers.errors import InputError, brief

SUM, PRODUCT, ATOM = range(3)
# Longer subexpressions go into variables, so no statement nears Fortran's 132 columns.
_LONGEST_OPERAND = 48
_LONGEST_NAME = 31


class Function(NamedTuple):
    """`results` has the step for each nonzero entry of an array of `shape`, which is () for a scalar."""

    name: str
    arguments: Sequence[str]
    shape: tuple[int, ...]
    results: Mapping[tuple[int, ...], int]
    comments: Sequence[str]


class Language(ABC):
    """Writes one function."""

    title: ClassVar[str]
    reserved: ClassVar[Sequence[str]]

    def __init__(self, function: Function, program: Program) -> None:
        self.function, self.program = function, program
        taken = {name.lower() for name in (function.name, *function.arguments)}
        self.out = next(name for n in range(len(taken) + 1) if (name := "out" + "_" * n) not in taken)
        self.temporary = "t"
        while any(re.fullmatch(rf"{self.temporary}\d+", name) for name in taken):
            self.temporary += "t"

    @classmethod
    def check_names(cls, names: Sequence[str]) -> None:
        for name in names:
            if not isinstance(name, str) or not re.fullmatch(
                rf"[A-Za-z]\w{{,{_LONGEST_NAME - 1}}}", name, re.ASCII
            ):
                raise InputError(
                    f"{brief(name)} cannot be a name in {cls.title}: a name is a letter and then letters, "
                    f"digits or _, at most {_LONGEST_NAME} in all"
                )
            if cls.spelling(name) in cls.reserved:
                raise InputError(f"{name!r} cannot be a name in {cls.title}, where it has a meaning already")
        twice, count = Counter(map(cls.spelling, names)).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"the function and each symbol need a name of their own, but two are {twice!r} in {cls.title}"
            )

    @staticmethod
    def spelling(name: str) -> str:
        return name

    def literal(self, number: float) -> str:
        return repr(number)

    def call(self, operation: str, operands: Sequence[str]) -> str:
        return f"{operation}({', '.join(operands)})"

    def power(self, base: tuple[str, int], exponent: tuple[str, int]) -> tuple[str, int]:
        return f"{_bracketed(base, ATOM)}**{_bracketed(exponent, ATOM)}", PRODUCT

    def _expression(self, step: Step, operands: Sequence[tuple[str, int]]) -> tuple[str, int]:
        """The text of a step, and how tightly it binds. Brackets keep the order of operations as measured."""
        match step.operation:
            case "argument":
                return self.function.arguments[step.number], ATOM
            case "constant" | "pi":
                return self.literal(math.pi if step.number is None else float(step.number)), ATOM
            case "+" | "-":
                return f"{operands[0][0]} {step.operation} {_bracketed(operands[1], PRODUCT)}", SUM
            case "*" | "/":
                right = (
                    operands[1][0]
                    if re.fullmatch(r"\w+\*\*\d+", operands[1][0])
                    else _bracketed(operands[1], ATOM)
                )
                return f"{_bracketed(operands[0], PRODUCT)}{step.operation}{right}", PRODUCT
            case "negative":
                return f"-{_bracketed(operands[0], PRODUCT)}", SUM
            case "power" | "pow":
                return self.power(
                    operands[0], operands[1] if step.number is None else (str(step.number), ATOM)
                )
        return self.call(step.operation, [text for text, _ in operands]), ATOM

    def source(self) -> str:
        steps, results = self.program.steps, self.function.results
        needed = self.program.needed_for(results.values())
        uses = Counter([*results.values(), *(source for i in needed for source in steps[i].operands)])
        cases = {source for i in needed if steps[i].operation == "if_zero" for source in steps[i].operands}
        texts: dict[int, tuple[str, int]] = {}
        variables: dict[str, str] = {}
        for position in needed:
            step = steps[position]
            texts[position] = text, _ = self._expression(step, [texts[source] for source in step.operands])
            if step.operands and (uses[position] > 1 or len(text) > _LONGEST_OPERAND or position in cases):
                name = f"{self.temporary}{len(variables) + 1}"
                variables[name], texts[position] = text, (name, ATOM)
        entries = {place: texts[step][0] for place, step in sorted(results.items())}
        sentences = "\n".join(self.function.comments).splitlines()
        comments = [line for sentence in sentences for line in textwrap.wrap(sentence, 96)]
        return "\n".join([*self.lines(comments, variables, entries), ""])

    def _has(self, operation: str) -> list[Step]:
        needed = (self.program.steps[i] for i in self.program.needed_for(self.function.results.values()))
        return [step for step in needed if step.operation == operation]

    @abstractmethod
    def lines(
        self, comments: Sequence[str], variables: Mapping[str, str], entries: Mapping[tuple[int, ...], str]
    ) -> list[str]: ...


def _bracketed(operand: tuple[str, int], binding: int) -> str:
    return operand[0] if operand[1] >= binding else f"({operand[0]})"
