"""An equation with initial values, over a working field: its factors, and where to start."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import factorial, inf
from typing import Any, TypeVar

from sage.arith.functions import lcm
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..coefficients.kinds import Coefficient, Exact
from ..constants.conversions import as_constant, field_holding, names_in
from ..constants.embeddings import FieldMap, conversion
from ..constants.fields import common_field, monomials, parameter_names
from ..constants.frames import irreducible_factors
from ..kernels.chart import Chart
from ..reading.polynomials import DifferentialPolynomial
from ..series.local_series import constant_prefix
from ..support.aliases import Number, Polynomial
from ..support.interrupts import guarded, held
from ..support.limits import check_length
from .branching import Search
from .coordinates import coordinates_for
from .differential import TooShort
from .locus import Locus, derivative_name, locus_ring

Expanded = dict[tuple[int, ...], Polynomial]  # by the powers of x, y, y', ...
_Result = TypeVar("_Result")


def initial_values(initial: Sequence[Any], chart: Chart) -> list[Any]:
    """Without the free ones at the end."""
    values = list(initial)
    while values and values[-1] is None:
        values.pop()
    given = [value for value in values if value is not None]
    if chart.name in names_in(as_constant(value, field_holding(given)) for value in given):
        raise ValueError(f"an initial value cannot depend on the variable {chart.name}")
    return values


class Problem:
    """Symbols in the initial values are unknowns, unless ``all_generic``.

    Coefficients that are no polynomials are expanded below ``x^horizon``.
    """

    def __init__(
        self,
        equation: DifferentialPolynomial,
        initial: Sequence[Any],
        chart: Chart,
        all_generic: bool,
        horizon: int,
    ) -> None:
        initial, self.chart = initial_values(initial, chart), chart
        field = common_field(equation.field, field_holding(v for v in initial if v is not None))
        fixed = names_in(equation.constants()) | {*parameter_names(equation.field), "pi"}
        self.equation = equation = equation.mapped(conversion(equation.field, field))
        is_exact = all(isinstance(c, Exact) for c in equation.coefficients())
        self.horizon = inf if is_exact else horizon
        self.values = [None if v is None else as_constant(v, field) for v in initial]
        parts = [_expanded(part, horizon) for part in (equation.terms, *equation.divisors)]
        numbers = [c for part in parts for c in part.values()]
        self.coordinates = coordinates_for(
            field, numbers + [v for v in self.values if v is not None]
        )
        shown = self.coordinates.shown
        self.symbols = tuple(own for own in shown if not all_generic and shown[own] not in fixed)
        self.generic = tuple(own for own in self.coordinates.variables if own not in self.symbols)
        places = [k for k, value in enumerate(self.values) if value is not None]
        self.prefix = constant_prefix({*self.coordinates.taken, chart.name}, places)
        self._ring = locus_ring(self.coordinates.descent.field, self.symbols, self.generic)
        jets = [f"jet_{k}" for k in range(1 + len(next(iter(equation.terms))))]
        self._flat_ring = PolynomialRing(
            self._ring.base_ring(), [*jets, *self.coordinates.variables]
        )
        self._flat, *self._flat_divisors = map(self._flattened, parts)

    def shown(self, variable: str) -> str:
        """The name under which a variable of a locus is given to the user."""
        return self.coordinates.shown.get(variable) or self.prefix + variable.rpartition("_")[2]

    @held
    def _flattened(self, terms: Mapping[tuple[int, ...], Number]) -> Polynomial:
        """Without denominators, with the constants' variables after x, y, y', ..."""
        ring = self._flat_ring
        fractions = {powers: self.coordinates.fraction(c, ring) for powers, c in terms.items()}
        common = lcm([ring.one(), *{c.denominator() for c in fractions.values()}])
        padding = (0,) * len(self.coordinates.variables)
        return ring.sum(
            c.numerator() * common.quo_rem(c.denominator())[0] * ring.monomial(*powers, *padding)
            for powers, c in fractions.items()
        )

    def _grouped(self, flat: Polynomial) -> Expanded:
        variables, names = self.coordinates.variables, self._ring.variable_names()
        count = self._flat_ring.ngens() - len(variables)
        groups: dict[tuple[int, ...], dict] = {}
        for powers, c in monomials(flat):
            own = dict(zip(variables, powers[count:], strict=True))
            groups.setdefault(powers[:count], {})[tuple(own.get(name, 0) for name in names)] = c
        return {powers: self._ring(group) for powers, group in groups.items()}

    def whole(self) -> Expanded:
        return self._grouped(self._flat)

    def factors(self) -> list[tuple[Expanded, int]]:
        """Each irreducible factor that has y in it and divides no divisor, and its multiplicity."""
        if self.horizon != inf:
            return [(self.whole(), 1)]
        found = [
            (self._grouped(factor), power)
            for factor, power in irreducible_factors(self._flat)
            if not any(factor.divides(divisor) for divisor in self._flat_divisors)
        ]
        return [(terms, power) for terms, power in found if any(any(p[1:]) for p in terms)]

    def start(self, terms: Expanded) -> tuple[Search, Locus]:
        """The search for one factor, and the locus of the initial values."""
        order = self.equation.order
        if self.horizon == inf:
            order = max(i for powers in terms for i, k in enumerate(powers[1:]) if k)
        parts = [terms, *map(self._grouped, self._flat_divisors)]
        ring, fractions = self._ring, self._ring.fraction_field()
        locus = Locus(
            ring,
            FieldMap.identity(ring.base_ring()),
            self.symbols,
            self.generic,
            (),
            tuple(fractions(c) for part in parts for c in part.values()),
            tuple(fractions(ring(name)) for name in self.symbols),
            true_value=self.coordinates.true_value,
        )
        for k, value in enumerate(self.values):
            if value is None:
                locus = locus.with_free_term(derivative_name(k))
            else:
                term = self.coordinates.fraction(value, locus.ring) / factorial(k)
                (locus,) = replace(locus, terms=(*locus.terms, term)).excluding(term.denominator())
        support = [p[1:] for p in terms] if self.horizon == inf else self.equation.terms
        search = Search(
            [powers[: order + 2] for powers in terms],
            order,
            [list(part) for part in parts[1:]],
            self.horizon,
            {powers[: order + 1] for powers in support},
        )
        return search, locus


def _expanded(terms: Mapping[tuple[int, ...], Coefficient], horizon: int) -> dict:
    jets = {p: c.top if isinstance(c, Exact) else c.expand(horizon) for p, c in terms.items()}
    return {(n, *powers): c for powers, jet in jets.items() for n, c in jet.terms()}


@guarded
def with_enough_terms(
    make: Callable[[int], Problem], compute: Callable[[Problem], _Result], horizon: int
) -> _Result:
    """Start again whenever the coefficients turn out to be needed further."""
    while True:
        try:
            return compute(make(horizon))
        except TooShort as request:
            horizon = max(request.horizon, horizon + 1 + horizon // 4)
            check_length(horizon)
