"""Turn sympy expressions into steps, in forms that do not cancel in doubles."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy
import sympy
from flint import fmpq, fmpq_mpoly_ctx

from symbolic.formats.code.program import FUNCTIONS, STEPS_PER_TERM, Program, require_short
from symbolic.numbers.errors import InputError, brief

Terms = dict[tuple[int, ...], Fraction]

_HIGHEST_DEGREE = 2_000


class Translator:
    """Adds expressions to `program`. `bounds` has b for each argument in [0, b), such as a stiffness."""

    def __init__(
        self, program: Program, arguments: Sequence[sympy.Symbol], bounds: Mapping[sympy.Symbol, Fraction]
    ) -> None:
        self.program, self.bounds = program, bounds
        self.arguments = {symbol: program.add("argument", number=i) for i, symbol in enumerate(arguments)}
        self.step = cache(self._step)

    def _step(self, expression: Any) -> int:
        program = self.program
        if isinstance(expression, sympy.Poly):
            return self._poly(expression)
        if expression.is_Symbol:
            return self.arguments[expression]
        if expression.is_Rational or expression.is_Float:
            exact = sympy.Rational(expression)
            return program.constant(Fraction(exact.p, exact.q))
        if expression == sympy.pi:
            return program.add("pi")
        if expression == sympy.E:
            return program.add("exp", program.constant(1))
        if expression.is_Add:
            return self._sum(expression)
        if expression.is_Mul or expression.is_Pow:
            return self._product(expression)
        if isinstance(expression, sympy.Piecewise):
            return self._cases(expression)
        name = type(expression).__name__.lower()
        if expression.is_Function and (name in FUNCTIONS or name == "abs"):
            return program.add(name, *map(self.step, expression.args))
        if name == "root":
            raise InputError(
                "an eigenvalue past degree four has no closed form, and its polynomial cancels in doubles; "
                "export its block with code(block(polymer, name), language) and diagonalise that"
            )
        raise InputError(f"cannot write {brief(expression)} as code: it is no real elementary function")

    def _product(self, expression: sympy.Expr) -> int:
        above: list[int] = []
        below: list[int] = []
        for factor in expression.args if expression.is_Mul else [expression]:
            if factor.is_Rational and max(abs(factor.p), factor.q) < 2**53:
                above.append(self.program.constant(factor.p))
                below.append(self.program.constant(factor.q))
            elif not factor.is_Pow:
                above.append(self.step(factor))
            elif factor.exp.is_Rational and factor.exp.q <= 2 and abs(factor.exp.p) <= _HIGHEST_DEGREE:
                base = self.step(factor.base)
                base = self.program.add("sqrt", base) if factor.exp.q == 2 else base
                (above if factor.exp > 0 else below).append(self.program.power(base, abs(factor.exp.p)))
            else:
                above.append(self.program.add("pow", *map(self.step, factor.args)))
        return self.program.product(above, below)

    def _cases(self, expression: sympy.Piecewise) -> int:
        *special, (general, otherwise) = expression.args
        result = self.step(general)
        for value, condition in reversed(special):
            for case in condition.args if isinstance(condition, sympy.Or) else [condition]:
                if not isinstance(case, sympy.Equality):
                    raise InputError(f"cannot write the condition {brief(case)} as code")
                result = self.program.add("if_zero", self.step(case.lhs - case.rhs), self.step(value), result)
        if otherwise != sympy.true:
            raise InputError("cannot write a Piecewise as code unless its last case is for all other values")
        return result

    def _sum(self, expression: sympy.Add) -> int:
        require_short(STEPS_PER_TERM * len(expression.args))
        if all(map(_is_monomial, expression.args)) and expression.free_symbols:
            return self._poly(sympy.Poly(expression, *sorted(expression.free_symbols, key=str)))
        radicals = [term for term in expression.args if not _is_rational(term)]
        if len(radicals) == 1 and _is_rational(radicals[0] ** 2):
            # a - sqrt(b) = (a^2 - b) / (a + sqrt(b)), and in a^2 - b the cancellation is done exactly.
            rest = expression - radicals[0]
            a, root = self.step(rest), self.step(radicals[0])
            signs = numpy.sign([self.program.doubles[a], self.program.doubles[root]])
            if numpy.all(signs[0] != signs[1]):
                difference = self.step(sympy.factor(rest**2 - radicals[0] ** 2))
                return self.program.product(
                    [difference], [self.program.sum([a, self.program.negative(root)])]
                )
        polynomial = [term for term in expression.args if _is_monomial(term)]
        if 1 < len(polynomial) < len(expression.args):
            others = [term for term in expression.args if not _is_monomial(term)]
            return self.program.sum(map(self.step, [sympy.Add(*polynomial), *others]))
        return self.program.sum(map(self.step, expression.args))

    def _poly(self, polynomial: sympy.Poly) -> int:
        """Factored, and each factor in nested form."""
        if polynomial.domain.is_PolynomialRing:
            polynomial = polynomial.inject()
        if not (polynomial.domain.is_ZZ or polynomial.domain.is_QQ) or set(polynomial.gens) - set(
            self.arguments
        ):
            return self.step(polynomial.as_expr())
        symbols = polynomial.gens
        ring = fmpq_mpoly_ctx.get(("x", len(symbols)), "lex")
        content, factors = ring.from_dict({k: fmpq(c.p, c.q) for k, c in polynomial.terms()}).factor()
        scale, steps = _fraction(content), []
        # The stiffness goes innermost, so that the coefficients of lam are polynomials in it.
        order = sorted(range(len(symbols)), key=lambda i: symbols[i] in self.bounds)
        for factor, power in factors:
            terms = {tuple(int(powers[i]) for i in order): _fraction(c) for powers, c in factor.terms()}
            if terms[min(terms)] < 0:
                terms, scale = {k: -c for k, c in terms.items()}, scale * (-1) ** int(power)
            steps.append(self.program.power(self._nested(terms, [symbols[i] for i in order]), int(power)))
        return self.program.product([self.program.constant(scale), *steps])

    def _nested(self, terms: Terms, symbols: Sequence[sympy.Symbol]) -> int:
        """Horner's scheme in the first symbol x. On [0, b), mixed signs take the basis x^k (1 - x/b)^(n-k).

        In that basis, Bernstein's, a polynomial with no zeros near the interval has terms of one sign.
        """
        program = self.program
        if not symbols:
            return program.constant(terms[()])
        x, degree = self.arguments[symbols[0]], max(powers[0] for powers in terms)
        rest_of_range = program.constant(1)
        if symbols[0] in self.bounds and degree > 1 and len({c > 0 for c in terms.values()}) > 1:
            require_short(len(terms) * degree // 2)
            slope = 1 / self.bounds[symbols[0]]
            scaled = program.product([program.constant(-slope), x])
            rest_of_range = program.sum([program.constant(1), scaled])
            terms = _in_bernstein_basis(terms, degree, slope)
        by_power: dict[int, Terms] = defaultdict(dict)
        for powers, coefficient in terms.items():
            by_power[powers[0]][powers[1:]] = coefficient
        total, last = None, degree
        for power in sorted(by_power, reverse=True):
            weight = program.power(
                rest_of_range, degree - power if rest_of_range != program.constant(1) else 0
            )
            term = program.product([self._nested(by_power[power], symbols[1:]), weight])
            if total is not None:
                term = program.sum([term, program.product([program.power(x, last - power), total])])
            total, last = term, power
        assert total is not None
        return program.product([program.power(x, last), total])


def _in_bernstein_basis(terms: Terms, degree: int, slope: Fraction) -> Terms:
    """From x^k = x^k (slope x + (1 - slope x))^(degree - k)."""
    result: Terms = defaultdict(Fraction)
    for (power, *others), coefficient in terms.items():
        for extra in range(degree - power + 1):
            result[power + extra, *others] += coefficient * math.comb(degree - power, extra) * slope**extra
    return {powers: coefficient for powers, coefficient in result.items() if coefficient}


def _fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _is_monomial(term: sympy.Expr) -> bool:
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term) if not factor.is_Rational)
    return all(base.is_Symbol and k.is_Integer and 0 < k <= _HIGHEST_DEGREE for base, k in powers)


def _is_rational(expression: sympy.Expr) -> bool:
    """Whether it is a rational function with rational coefficients."""
    return all(
        node.is_Add
        or node.is_Mul
        or node.is_Symbol
        or node.is_Rational
        or (node.is_Pow and node.exp.is_Integer)
        for node in sympy.preorder_traversal(expression)
    )
