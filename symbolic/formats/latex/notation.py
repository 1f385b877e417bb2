"""sympy expressions and numbers in the paper's notation, in the order in which a person writes them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from symbolic.formats.latex.formula import (
    SLOT,
    Chain,
    Digits,
    Formula,
    Name,
    Product,
    bracket,
    chain,
    fraction,
    power,
    product,
)
from symbolic.formats.latex.text import escaped, mathjax_text
from symbolic.model.elements import element_latex
from symbolic.model.symbols import lam
from symbolic.numbers.rationals import exact_text

Term = tuple[str, Formula]

# A term with this factor has a plus-minus sign.
PLUS_MINUS = sympy.Dummy("pm")
NUMERAL = re.compile(r"(-?)(\d+(?:\.\d*)?)(?:e([+-]?)0*(\d+))?", re.ASCII)
_STIFFNESS = re.compile(r"q(\d*|_.*)")
_BLOCK = re.compile(r"([AB])(hat|tilde)?(\d*)")
_SHOWN_DIGITS = 60
_SHOWN_TERMS = 30


def block_symbol(name: str) -> str | None:
    """The paper's symbol for the block of this name, or None if it is no block's name."""
    match = _BLOCK.fullmatch(name)
    if match is None:
        return None
    letter, accent, number = match.groups()
    symbol = rf"\{accent}{{\mathbf{{{letter}}}}}" if accent else rf"\mathbf{{{letter}}}"
    return f"{symbol}^{{({number})}}" if number else symbol


class Notation:
    """Turns expressions into formulas. For a notebook it leaves out the middle of long sums and numbers."""

    def __init__(self, notebook: bool) -> None:
        self.notebook = notebook
        self.formula: Callable[[Any], Formula] = lru_cache(maxsize=None, typed=True)(self._formula)

    def text(self, text: str) -> Formula:
        return Formula(mathjax_text(text) if self.notebook else rf"\text{{{escaped(text)}}}")

    def numeral(self, text: str) -> Formula:
        """A decimal number such as '-1.5e-7', with all its digits."""
        match = NUMERAL.fullmatch(text)
        if match is None:  # a float that is not finite
            return self.text(text)
        sign, digits, exponent_sign, exponent = match.groups("")
        terms = [(sign, self._digits(digits))]
        if exponent:
            tens = chain([(exponent_sign, self._digits(exponent))])
            terms.append((r"\times", Formula(f"10^{{{SLOT}}}", (tens,))))
        return chain(terms)

    def _digits(self, digits: str) -> Formula:
        if self.notebook and len(digits) > _SHOWN_DIGITS:
            return Formula(
                rf"{digits[:20]}\ldots{digits[-5:]}_{{\,[{len(digits) - ('.' in digits)}\text{{ digits}}]}}"
            )
        return Digits(digits)

    def sum(self, items: Sequence[Any], term: Callable[[Any], Term], shown: int = _SHOWN_TERMS) -> Formula:
        """The sum of `term` over `items`."""
        if not self.notebook or len(items) <= shown:
            return chain(map(term, items))
        gap = Name(rf"\cdots\,[{len(items) - 3}\text{{ terms}}]\,\cdots")
        return chain([*map(term, items[:2]), ("+", gap), term(items[-1])])

    def _formula(self, expression: Any) -> Formula:
        if isinstance(expression, int | Fraction):
            expression = sympy.Rational(expression.numerator, expression.denominator)
        if isinstance(expression, sympy.core.relational.Relational):
            relation = {"==": "=", "!=": r"\neq", "<=": r"\le", ">=": r"\ge"}.get(expression.rel_op)
            left, right = map(self.formula, expression.args)
            return chain([("", left), (relation or expression.rel_op, right)])
        if not expression.is_commutative:  # the order of its factors matters
            return _Frame(self, expression).formula()
        if expression.is_Add:
            return self.sum(ordered_terms(expression), self.term)
        if expression.is_Mul or expression.is_Pow or expression.is_Rational:
            return chain([self.term(expression)])
        if expression.is_Float:
            return self.numeral(str(expression))
        if expression.is_Symbol:
            return self._symbol(expression)
        if isinstance(expression, sympy.exp) and self.formula(expression.exp).is_tall:
            return Formula(rf"\exp\left({SLOT}\right)", (self.formula(expression.exp),))
        if isinstance(expression, sympy.atan2):
            parts = tuple(map(self.formula, expression.args))
            return Formula(rf"\operatorname{{atan2}}\left({SLOT},\, {SLOT}\right)", parts)
        return _Frame(self, expression).formula()

    def _symbol(self, symbol: sympy.Symbol) -> Formula:
        name = symbol.name
        if element := element_latex(name):
            return Formula(element)
        if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            return Formula(sympy.latex(sympy.Symbol(re.sub(r"^lam(?![A-Za-z])", "lambda", name))))
        written_in_tex = re.search(r"[\\{^']", name) and not re.search(r"[%#&$]", name)
        return Formula(sympy.latex(symbol)) if written_in_tex else self.text(name)

    def term(self, expression: sympy.Expr) -> Term:
        """The sign of a product, and the rest as one fraction: 1 - q stands for -(q - 1)."""
        if PLUS_MINUS in (factors := _factors(expression)):
            sign, rest = self.term(
                sympy.Mul(*(each for each in factors if each != PLUS_MINUS), evaluate=False)
            )
            return r"\mp" if sign == "-" else r"\pm", rest
        negative = False
        whole = [1, 1]
        sides: tuple[list[Any], list[Any]] = [], []
        for factor in factors:
            if factor.is_Number and factor.is_extended_negative:
                negative, factor = not negative, -factor
            if factor.is_Rational:
                whole = [whole[0] * factor.p, whole[1] * factor.q]
                continue
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            below = exponent.could_extract_minus_sign() and exponent.is_number
            if exponent.is_Integer and reads_negative(base):
                negative, base = negative ^ bool(exponent % 2), -base
            sides[bool(below)].append((base, -exponent if below else exponent))
        if whole[1] != 1 and not sides[1] and any(self._stands_apart(*factor) for factor in sides[0]):
            number = fraction(*(self._digits(exact_text(n)) for n in whole))
            rest = self._side(1, sides[0], in_fraction=False)
            return "-" if negative else "+", product(
                [number, *(rest.parts if isinstance(rest, Product) else [rest])]
            )
        alone = whole[1] != 1 or bool(sides[1])
        top, bottom = (self._side(n, factors, alone) for n, factors in zip(whole, sides, strict=True))
        return "-" if negative else "+", fraction(top, bottom) if alone else top

    def _stands_apart(self, base: Any, exponent: Any) -> bool:
        """Whether a factor reads better beside a fraction than on top of it."""
        return bool(base.is_Function or not exponent.is_number or self.formula(base).is_tall)

    def _side(self, whole: int, factors: list[Any], in_fraction: bool) -> Formula:
        if in_fraction and whole == 1 and len(factors) == 1 and factors[0][1] == 1:
            return self.formula(factors[0][0])
        number = [self._digits(exact_text(whole))] if whole != 1 else []
        return product([*number, *(self._power(*factor) for factor in sorted(factors, key=self._rank))])

    def _rank(self, factor: tuple[Any, Any]) -> tuple[Any, ...]:
        """The order of factors: numbers, symbols, brackets from the shortest on, lam, roots, functions."""
        base, exponent = factor
        if base.is_number and exponent.is_number:
            return 0, not base.is_Atom, 0, str(base.func)
        if base.is_Atom:
            return (2, True, 0, "") if base == lam else (1, False, 0, self.formula(base).tex)
        if base.is_Add and exponent.is_Integer:
            tex = self.formula(base).tex
            return 2, base.has(lam), len(tex), tex.replace("-", "!")
        return 3 if exponent != 1 else 4 if base.is_Function else 5, False, 0, ""

    def _power(self, base: Any, exponent: Any) -> Formula:
        inner = self.formula(base)
        if exponent.is_Rational and exponent.p == 1 and exponent.q > 1:
            index = f"[{exponent.q}]" if exponent.q > 2 else ""
            return Formula(rf"\sqrt{index}{{{SLOT}}}", (inner,))
        plain = (base.is_Atom or base.is_Indexed) and "^" not in inner.tex and not inner.is_tall
        if (isinstance(inner, Chain) and not base.is_Float) or (exponent != 1 and not plain):
            inner = bracket(inner)
        if exponent.is_Rational:
            return power(inner, Formula(exact_text(Fraction(exponent.p, exponent.q))))
        return power(inner, self.formula(exponent))


def _factors(expression: sympy.Expr) -> list[sympy.Expr]:
    if not expression.is_Mul:
        return [expression]
    return [factor for argument in expression.args for factor in _factors(argument)]


def _is_negative(term: sympy.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def reads_negative(expression: sympy.Expr) -> bool:
    """Whether it is a sum that would start with a minus sign."""
    return expression.is_Add and _is_negative(min(expression.args, key=_term_order(expression)))


def _term_order(expression: sympy.Add) -> Callable[[sympy.Expr], Any]:
    """Falling powers of lam, rising powers of the stiffness, and falling powers of anything else."""
    rising = any(_STIFFNESS.fullmatch(str(symbol)) for symbol in expression.free_symbols)
    rising = rising or expression.getO() is not None

    # A series about a point goes by the powers of its one bracket, such as 1 - q.
    variable = (f for term in expression.args if not term.is_Order for f in _factors(term) if not f.is_number)
    steps = {factor.base if factor.is_Pow and factor.exp.is_Integer else factor for factor in variable}
    if rising and len(steps) == 1 and (step := steps.pop()).is_Add:
        return lambda term: (bool(term.is_Order), term.as_powers_dict().get(step, 0))

    def key(term: sympy.Expr) -> Any:
        powers = [factor.as_base_exp() for factor in _factors(term) if not factor.is_number]
        monomial = {str(b): e for b, e in powers if b.is_Symbol and e.is_Rational}
        lam_degree = monomial.pop(lam.name, 0)
        degree = sum(monomial.values())
        exponentials = [b ** e.as_coeff_Mul()[0] for b, e in powers if b.is_Rational and b > 0]
        size = (degree,) if rising else (-max(exponentials, default=1), term.is_number, -degree)
        compound = any(b.is_Function or not (b.is_Atom or e.is_Integer) or b == sympy.E for b, e in powers)
        names = [(name, -exponent) for name, exponent in sorted(monomial.items())]
        irrational = term.is_number and not term.is_Rational
        return (
            bool(term.is_Order),
            term.has(PLUS_MINUS),
            -lam_degree,
            compound,
            size,
            names,
            irrational,
            len(powers),
            term.sort_key(),
        )

    return key


def ordered_terms(expression: sympy.Add) -> list[sympy.Expr]:
    terms = sorted(expression.args, key=_term_order(expression))
    # q - 2 reads better than -2 + q. But a longer polynomial in one symbol keeps the order of its powers.
    positive = [term for term in terms if not (_is_negative(term) or term.is_Order or term.has(PLUS_MINUS))]
    free = len(terms) == 2 or (len(expression.free_symbols) > 1 and not expression.has(lam))
    if positive and free and _is_negative(terms[0]):
        terms.insert(0, terms.pop(terms.index(positive[0])))
    return terms


class _Frame(LatexPrinter):
    """sympy sets functions, sums and integrals, and their compound arguments come back to `Notation`."""

    def __init__(self, notation: Notation, whole: Any) -> None:
        super().__init__({"inv_trig_style": "full", "ln_notation": True})
        self._notation, self._whole = notation, whole
        self._parts: list[Formula] = []

    def _print(self, expression: Any, **options: Any) -> str:
        ours = isinstance(expression, sympy.Expr) and not expression.is_Matrix and not options
        if expression is self._whole or not ours or (expression.is_Integer and abs(expression) < 1000):
            return str(super()._print(expression, **options))
        self._parts.append(self._notation.formula(expression))
        return f"{SLOT}{len(self._parts) - 1}{SLOT}"

    def formula(self) -> Formula:
        pieces = self._print(self._whole).split(SLOT)
        return Formula(SLOT.join(pieces[::2]), tuple(self._parts[int(number)] for number in pieces[1::2]))
