"""``desolve_series`` for data with balls or rounded floats: solve with a symbol for each, check
that the generic answer holds on the balls, and enclose its terms.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("y' = y^2", ics=[0, RBF(2, 1e-6)], top=1)
    [2.00000 +/- 1.01e-6] + [4.00000 +/- 4.01e-6]*x + O(x^2)
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import takewhile
from math import ceil, comb, log2
from typing import Any

from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.power_series_ring import PowerSeriesRing
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..numerics.enclosures.balls import are_real, ball_field, is_finite
from ..numerics.enclosures.numbers import Numbers
from ..numerics.generic_answers import Region, Undecided
from ..operators.kept_functions import Initial
from ..reading import tree
from ..reading.conditions import constant_value, number_tree
from ..reading.initial_values import as_ics
from ..reading.linear_forms import nonlinear_part
from ..reading.problems import Problem
from ..reading.rewriting import with_children
from ..series.local_element import in_chart, plain
from ..series.sage_forms import is_series
from ..storage import stored_function
from ..support.aliases import Number, Series
from ..support.notices import rewording
from .certified_route import solve_certified
from .stated_trees import Solver

_GUARD_BITS = 128
_MOST_MONOMIALS = 1500  # in a term, as far as the number of symbols shows


class Symbols:
    """Gives a symbol to each uncertain number."""

    def __init__(self) -> None:
        self.values: dict[str, Number] = {}
        self.node = cache(self._node)

    def _node(self, node: tree.Node) -> tree.Node:
        if not node.is_uncertain:
            return node
        if not isinstance(node, tree.Number):
            return with_children(node, tuple(map(self.node, node.children)))
        self.values[name := f"uncertain_{len(self.values) + 1}"] = node.value
        return replace(node, value=SR.symbol(name))

    def constant(self, value: Number) -> Number:
        node = number_tree(value)
        return constant_value(self.node(node)) if node.is_uncertain else value

    @property
    def bits(self) -> int:
        def own(value: Number) -> int:
            if isinstance(value, Decimal):
                return ceil(log2(10) * len(value.as_tuple().digits))
            return int(value.parent().precision()) if hasattr(value, "parent") else 53

        return max(53, *map(own, self.values.values()))

    def region(self) -> Region:
        return Region(Numbers(self.values), ball_field(self.bits + _GUARD_BITS))

    def _with_values(self, message: str) -> str:
        message = re.sub(r"^for some values of (uncertain_\d+(, | and )?)+", "perhaps ", message)
        return re.sub(r"\w+", lambda word: str(self.values.get(word[0], word[0])), message)

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Errors and warnings show the user's numbers, and not their symbols."""
        outer = rewording.set(self._with_values)
        try:
            yield
        except ValueError as error:
            if (message := self._with_values(str(error))) != str(error):
                error.args = (message,)
            raise
        finally:
            rewording.reset(outer)


def enclosed_ics(problem: Problem) -> list[Any] | None:
    """As ``as_ics``, for conditions that may combine uncertain numbers: each value is then a ball."""
    symbols, divisors = Symbols(), list[Number]()
    generic = replace(problem, conditions=tuple(map(symbols.node, problem.conditions)))
    if not symbols.values:
        return as_ics(problem)
    region = symbols.region()

    def enclosed(value: Any) -> Any:
        if isinstance(value, list):
            return [*map(enclosed, value)]
        if value is None or not as_constant(value, CONSTANTS)._parameters() & set(symbols.values):
            return value
        if str(value) in symbols.values:
            return symbols.values[str(value)]
        ball = ComplexBallField(symbols.bits)(region.ball(value))
        return ball.real() if are_real([ball]) else ball

    with symbols.explained():
        point, *entries = as_ics(generic, divisors) or [None]
        if not all(region.ball(divisor).is_nonzero() for divisor in divisors):
            raise Undecided("the conditions fix the values that they have")
        return [point, *enclosed(entries)]


@stored_function("solve trees over balls")
def over_balls(
    roots: Sequence[tree.Node],
    is_system: bool,
    chart: Chart,
    initial: Initial,
    top: int | None,
    exact: Solver,
    names: tuple[str, ...],
) -> Any:
    """A ``Solver`` made of an ``exact`` one. Saved results name it, so its arguments stay."""
    if chart.at_infinity:
        raise ValueError("with numbers that are not exact, a series needs a finite point")
    symbols, rows = Symbols(), None
    generic = [*map(symbols.node, roots)]
    in_equations = len(symbols.values)
    values = [[*map(symbols.constant, own)] for own in initial]
    if not symbols.values:
        return exact(roots, is_system, chart, initial, top)
    with symbols.explained():
        region = symbols.region()
        _check_no_parameters(generic, values, symbols)
        region.check(generic, chart, [list(takewhile(_is_given, own)) for own in values])
        # A function's late terms are wide if a coefficient is uncertain, so symbols come first.
        # Those for the values of a linear problem occur only in the first power.
        is_linear = not any(map(nonlinear_part, generic))
        swelling = in_equations if in_equations and is_linear else len(symbols.values) + 1
        if top and comb(top + swelling, swelling) > _MOST_MONOMIALS:
            equations = tuple(tree.Equation(root, chart.name, names) for root in roots)
            with suppress(ValueError):  # it has O-terms, or a form that only symbols take
                rows = _by_function(equations, chart, initial, top, symbols.bits)
        rows = rows or _enclosed(exact(generic, is_system, chart, values, top), is_system, region)
    balls, is_real = ComplexBallField(symbols.bits), all(map(are_real, rows))
    ring = PowerSeriesRing(balls.base() if is_real else balls, chart.variable)
    series = [
        in_chart(ring([z.real() if is_real else z for z in row], len(row)), chart) for row in rows
    ]
    return series if is_system else series[0]


def _is_given(value: Number | None) -> bool:
    return value is not None


def _check_no_parameters(roots: Sequence[tree.Node], initial: Initial, symbols: Symbols) -> None:
    numbers = [
        node.value for root in roots for node in root.walk() if isinstance(node, tree.Number)
    ]
    numbers += [value for own in initial for value in own if value is not None]
    names = {name for number in numbers for name in as_constant(number, CONSTANTS)._parameters()}
    if free := sorted(names - set(symbols.values)):
        raise ValueError(
            f"the number {next(iter(symbols.values.values()))} is not exact, so the terms are "
            f"balls, which cannot hold the parameter {free[0]}; give it a value, or write exact numbers"
        )


def _by_function(
    equations: tuple[tree.Equation, ...], chart: Chart, initial: Initial, top: int, bits: int
) -> list[list[ComplexBall]]:
    """In ball arithmetic throughout."""
    point, balls = chart.point or 0, ball_field(bits)
    problem = Problem(equations, True, (), [point, *map(list, initial)])
    functions = solve_certified(problem, None, None, None, None, None)
    series = (f.series(point, top, ceil(bits / log2(10))) for f in functions)
    return [[balls(s[n]) for n in range(top + 1)] for s in series]


def _enclosed(found: Any, is_system: bool, region: Region) -> list[list[ComplexBall]]:
    entries: list[Series] = [*map(plain, found if is_system and type(found) is list else [found])]
    if not all(map(is_series, entries)):
        raise Undecided("these initial values fix one solution")
    rows = [[region.ball(series[n]) for n in range(series.prec())] for series in entries]
    if not all(is_finite(term) for row in rows for term in row):
        raise Undecided("the terms are finite")
    return rows
