"""A formula as a list of floating-point steps, which can be run here and written in any language."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy
from flint import arb

from symbolic.numbers.balls import ball
from symbolic.numbers.errors import InputError
from symbolic.numbers.work_limits import Limit

CODE_STEPS = Limit("code_steps", 200_000, "operations and entries of a generated function")
# To refuse a long polynomial before it is factored and nested.
STEPS_PER_TERM = 20

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negative": operator.neg,
    "pow": operator.pow,
    "abs": abs,
}
# The names of C and Fortran, which flint shares, and numpy's.
FUNCTIONS = {name: name for name in ("sqrt", "exp", "log", "sin", "cos", "tan")} | {
    name: f"arc{name[1:]}" for name in ("asin", "acos", "atan", "atan2")
}


class Step(NamedTuple):
    """An operation on the results of earlier steps.

    `number` is the position of an "argument", the value of a "constant", or the exponent of a whole "power".
    "if_zero" gives its second operand where the first is zero, and its third elsewhere.
    """

    operation: str
    operands: tuple[int, ...] = ()
    number: Any = None


def require_short(steps: int) -> None:
    CODE_STEPS.enforce(steps, "This function", "Export a smaller block, or numbers with write_matrix")


class Program:
    """Steps, each one kept once, and their results in doubles at the sample `points`, one for each row."""

    def __init__(self, points: Any) -> None:
        self.points = points
        self.steps: list[Step] = []
        self.doubles: list[Any] = []
        self._positions: dict[Step, int] = {}

    def add(self, operation: str, *operands: int, number: Any = None) -> int:
        step = Step(operation, operands, number)
        if step not in self._positions:
            require_short(len(self.steps))
            with numpy.errstate(all="ignore"):
                self.doubles.append(self._in_doubles(step))
            self._positions[step] = len(self.steps)
            self.steps.append(step)
        return self._positions[step]

    def constant(self, number: Fraction | int) -> int:
        if number < 0:
            return self.negative(self.constant(-number))
        if number and not Fraction(1, 10**307) < number < 10**308:
            size = math.log10(number.numerator) - math.log10(number.denominator)
            raise InputError(
                f"the formula holds a number of about 10^{size:.0f}, which is out of the range of doubles; "
                "export the block matrix, whose entries are small"
            )
        return self.add("constant", number=Fraction(number))

    def negative(self, step: int) -> int:
        inner = self._negated(step)
        return self.add("negative", step) if inner is None else inner

    def _negated(self, step: int) -> int | None:
        return self.steps[step].operands[0] if self.steps[step].operation == "negative" else None

    def sum(self, terms: Iterable[int]) -> int:
        total, *rest = sorted(terms, key=lambda term: self._negated(term) is not None)
        for term in rest:
            inner = self._negated(term)
            total = self.add("+", total, term) if inner is None else self.add("-", total, inner)
        return total

    def product(self, above: Iterable[int], below: Iterable[int] = ()) -> int:
        """The quotient of two products. Signs move to the front, and factors of 1 are left out."""
        one, negative, sides = self.constant(1), False, []
        for factors in above, below:
            side = one
            for factor in factors:
                if (inner := self._negated(factor)) is not None:
                    negative, factor = not negative, inner
                side = factor if side == one else side if factor == one else self.add("*", side, factor)
            sides.append(side)
        result = sides[0] if sides[1] == one else self.add("/", *sides)
        return self.negative(result) if negative else result

    def power(self, base: int, exponent: int) -> int:
        if (inner := self._negated(base)) is not None:
            return self.negative(self.power(inner, exponent)) if exponent % 2 else self.power(inner, exponent)
        if exponent <= 1:
            return base if exponent else self.constant(1)
        return self.add("power", base, number=exponent)

    def needed_for(self, results: Iterable[int]) -> list[int]:
        """The steps that `results` depend on, in order."""
        needed = set(results)
        for position in reversed(range(len(self.steps))):
            if position in needed:
                needed.update(self.steps[position].operands)
        return sorted(needed)

    def _in_doubles(self, step: Step) -> Any:
        operands = [self.doubles[position] for position in step.operands]
        match step.operation:
            case "argument":
                return self.points[:, step.number]
            case "constant" | "pi":
                return numpy.full(len(self.points), math.pi if step.number is None else float(step.number))
            case "power":
                return operands[0] ** step.number
            case "if_zero":
                return numpy.where(operands[0] == 0, *operands[1:])
        return (ARITHMETIC.get(step.operation) or getattr(numpy, FUNCTIONS[step.operation]))(*operands)

    def precisely(self, point: Sequence[arb], needed: Sequence[int]) -> dict[int, arb]:
        """The results of the `needed` steps at flint's working precision, as plain floating-point numbers."""
        results: dict[int, arb] = {}
        for position in needed:
            operation, sources, number = self.steps[position]
            operands = [results[source] for source in sources]
            match operation:
                case "argument":
                    result = point[number]
                case "constant" | "pi":
                    result = arb.pi() if number is None else ball(number)
                case "power":
                    result = operands[0] ** number
                case "if_zero":
                    result = operands[1] if operands[0].is_zero() else operands[2]
                case _:
                    result = (ARITHMETIC.get(operation) or getattr(arb, operation))(*operands)
            results[position] = result.mid()
        return results
