"""Families that can go back to their equation: to know more of a member, or for a counterexample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.embeddings import FieldMap, conversion
from ..constants.fields import (
    numbers_of,
    parameter_names,
    unreduced_fraction,
    with_parameters,
)
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import NoValue
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..series.local_series import power_series, root_chart
from ..storage import stored
from ..support.aliases import Number, Polynomial, Ring, Series
from ..support.interrupts import guarded
from .family import Family
from .generic_family import GenericFamily


class Origin(Protocol):
    """The equation that a family solves, and the first terms that single the family out."""

    def counterexample(self) -> tuple[Any, Any] | None:
        """None if the series did not stop for lack of data."""

    def parameters(self) -> set[str]:
        """Those of the equation, which need not show in the known terms."""

    def with_values(self, values: Mapping[str, Constant]) -> Origin:
        """With values for parameters, of the family or of the equation."""

    def family(self) -> Family | None:
        """Solved again, if that can tell more."""


@stored("searched family")
class SearchedFamily(GenericFamily):
    r"""
    Solutions that every prolongation of an equation has. The series stops where that of a generic
    member does, and :meth:`specialize` may know more.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: f, = AlgebraicODE(diff(y, x) == 1 + (1 + (x^1).Order())*y^2, y).series_solutions(); f
        c0 + (c0^2 + 1)*x + O(x^2) for any c0
        sage: f.specialize(c0=0)
        x + 1/3*x^3 + O(x^4)
    """

    def __init__(
        self,
        chart: Chart,
        series: Jet,
        names: Sequence[str],
        nonzero: list[Constant],
        solved: dict[str, Any],
        open_question: str | None,
        index: int,
        origin: Origin,
    ) -> None:
        if series.field is CONSTANTS and not names:
            series = series.mapped(conversion(CONSTANTS, narrow_field(series.poly)))
        elif names:
            series = series.mapped(conversion(series.field, CONSTANTS))
        super().__init__(chart, series, names, [], nonzero, solved, open_question, index)
        self._origin = origin

    def _state(self) -> tuple:
        conditions = self._inequations, self._solved, self._open_question
        return self._chart, self._series, self._names, *conditions, self._index, self._origin

    def _content(self) -> tuple:
        return Family._state(self)

    def _parameter_names(self) -> set[str]:
        return super()._parameter_names() | self._origin.parameters()

    @cached_property
    def _ring(self) -> Ring | None:
        """Polynomials in the parameters, unless one of them stands under a root or in a function."""
        numbers = [*self._series.poly, *self._inequations] if self._names else []
        field = narrow_field([*numbers, *map(CONSTANTS._parameter, self._names)])
        if field is CONSTANTS or not self._names or "pi" in parameter_names(field):
            return None
        others = [name for name in parameter_names(field) if name not in self._names]
        base = with_parameters(numbers_of(field), others)
        return PolynomialRing(base, len(self._names), self._names)

    def _polynomials(self, number: Constant) -> tuple[Polynomial, Polynomial]:
        """Its numerator and its denominator, which is 1 unless it holds a parameter."""
        assert self._ring is not None
        frame, top, factors = number._cancelled()._fraction
        above, below = number._of_polynomial(top), CONSTANTS.one()
        for factor, power in factors.items():
            if (value := number._of_polynomial(factor))._parameters() & set(self._names):
                below *= value**power
            else:
                above /= value**power
        return _in_ring(above, self._ring), _in_ring(below, self._ring)

    @guarded
    def _in_sage_rings(self) -> Jet:
        jet, ring = self._series, self._ring
        if ring is None:
            return jet
        pairs = [*map(self._polynomials, jet.poly)]
        if all(bottom == 1 for _, bottom in pairs):
            return Jet.of_list(ring, [top for top, _ in pairs], jet.shift, jet.prec)
        field = ring.fraction_field()
        return Jet.of_list(
            field, [unreduced_fraction(field, *p) for p in pairs], jet.shift, jet.prec
        )

    def _series_chart(self) -> Chart:
        return root_chart(self._chart, self._index, {*self._names, *self._parameter_names()})

    def series(self) -> Series:
        r"""
        Return the series. Its terms are polynomials or fractions in the parameters, or symbolic
        constants if they need roots or functions of symbols.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: f, = AlgebraicODE(diff(y, x) == y^2 + (x^2).Order(), y).series_solutions()
            sage: f.series()
            c0 + c0^2*x + c0^3*x^2 + O(x^3)
        """
        return power_series(self._in_sage_rings(), self._series_chart())

    def parameters(self) -> tuple[Number, ...]:
        r"""
        Return the parameters, in the ring of the terms of :meth:`series`.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x, 2) == (y^2).Order(), y).series_solutions()[0].parameters()
            (c0, c1)
        """
        return super().parameters() if self._ring is None else self._ring.gens()

    def inequations(self) -> list[Number]:
        r"""
        Return the expressions in the parameters of which none may vanish.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(y*diff(y, x) == 1 + (x^2).Order(), y).series_solutions()[0].inequations()
            [c0]
        """
        numbers = list(self._inequations)
        return numbers if self._ring is None else [self._polynomials(n)[0] for n in numbers]

    def counterexample(self) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the equation whose solutions differ in the first unknown term.

        They are exact equations of the kind that was given: an ``AlgebraicODE``, or symbolic.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: f, = AlgebraicODE(diff(y, x) == y + (y^3).Order(), y).series_solutions([1]); f
            1 + O(x)
            sage: [G.series_solutions([1], top=1) for G in f.counterexample()]
            [[1 + x + O(x^2)], [1 + 2*x + O(x^2)]]
        """
        return self._origin.counterexample() or super().counterexample()

    def _with_values(self, given: Mapping[str, Any]) -> Family:
        values = {name: CONSTANTS(value) for name, value in given.items()}
        self._check_values(values)
        put = FieldMap(CONSTANTS, CONSTANTS, lambda number: number._substituted(values))
        names = [name for name in self._names if name not in given]
        try:
            for condition in self._inequations:
                if not put(condition):
                    raise ZeroDivisionError(f"{condition} != 0 fails")
            origin = self._origin.with_values(values)
            if given.keys() <= set(self._names) and (solved_again := origin.family()) is not None:
                return solved_again
            series = self._series.mapped(conversion(self._series.field, CONSTANTS)).mapped(put)
        except (NoValue, ZeroDivisionError) as error:
            raise ValueError(f"these values are not in the family: {error}") from None
        nonzero = [n for n in map(put, self._inequations) if n._parameters() & set(names)]
        solved = {name: put(value) for name, value in self._solved.items()}
        conditions = nonzero, solved, self._open_question
        return type(self)(self._chart, series, names, *conditions, self._index, origin)


def _in_ring(number: Constant, ring: Ring) -> Polynomial:
    """For a polynomial in the ring's variables."""
    frame, top, factors = number._fraction
    places = {name: k for k, name in enumerate(ring.variable_names())}
    groups: dict[tuple[int, ...], list] = {}
    for monomial, c in frame.terms(top):
        powers, rest = [0] * len(places), []
        for generator, k in monomial:
            if generator.is_parameter and (name := min(generator.parameters)) in places:
                powers[places[name]] = k
            else:
                rest.append((generator, k))
        groups.setdefault(tuple(powers), []).append((tuple(rest), c))
    scale = number._new(number._fraction._replace(top=frame.ring.one()))
    base = ring.base_ring()
    return ring(
        {p: as_constant(CONSTANTS._of_terms(t) * scale, base) for p, t in groups.items()} or 0
    )
