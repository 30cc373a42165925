"""Families of power series solutions of a nonlinear equation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..constants.conversions import as_constant, field_holding
from ..constants.embeddings import FieldMap, into_common_field
from ..constants.fields import parameter_names
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Maple, Plain
from ..series.evaluation import CalledAsFunction
from ..series.local_series import power_series, root_chart
from ..series.substitution import Substitution, by_name, parameters_in
from ..storage import stored
from ..support.aliases import Field, Number, Polynomial, Series, Symbolic
from .base import Result, ResultList, checked_position
from .free_constants import Specialization

_NONE = "there is no power series solution; puiseux=True also finds poles and branch points"


@stored("family")
class Family(CalledAsFunction, Result):
    r"""
    Power series solutions, one for each point that meets some equations and inequations.

    The parameter ``c4`` is the derivative `y^{(4)}(0)`. A single solution has no parameters.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: AlgebraicODE(diff(y, x)^2 + y^2 - 1, y).series_solutions(top=2)
        [c0 + c1*x - 1/2*c0*x^2 + O(x^3) for any c0, c1 with c0^2 + c1^2 - 1 = 0 and c1 != 0,
         -1 + 1/2*x^2 + O(x^3),
         -1 + O(x^3),
         1 - 1/2*x^2 + O(x^3),
         1 + O(x^3)]
    """

    def __init__(
        self,
        chart: Chart,
        series: Jet,
        names: Sequence[str],
        equations: list[Polynomial],
        inequations: list[Polynomial],
        solved: dict[str, Any],
        open_question: str | None,
        index: int = 1,
    ) -> None:
        # `solved` has the user's symbols that the equation determines. The series is in the
        # index-th root of the local variable.
        self._index = index
        self._chart, self._series, self._names = chart, series, list(names)
        self._equations, self._inequations = equations, inequations
        self._solved, self._open_question = solved, open_question

    def _state(self) -> tuple:
        conditions = self._equations, self._inequations, self._solved, self._open_question
        return self._chart, self._series, self._names, *conditions, self._index

    def _render(self, style: Plain) -> str:
        series = style.series(self._series, self._index)
        conditions = [f"{style.name(name)} = {style.number(v)}" for name, v in self._solved.items()]
        conditions += [f"{style.number(p)} = 0" for p in self._equations]
        conditions += [f"{style.number(p)} {style.unequal} 0" for p in self._inequations]
        if isinstance(style, Maple):
            doubt = ['"certified" = false'] if self._open_question else []
            is_bare = not conditions and not doubt
            return (
                series
                if is_bare
                else style.listed([series, f"{{{', '.join(conditions)}}}", *doubt])
            )
        pieces = ["", series]
        if self._names:
            pieces += [" for any ", ", ".join(map(style.name, self._names))]
        for place, condition in enumerate(conditions):
            pieces += [" and " if place else " with ", condition]
        if self._open_question:
            pieces += [f" (not certified: {style.words(self._open_question)})"]
        return style.sentence(*pieces)

    @property
    def _constants(self) -> Field:
        return self._series.field.base_ring() if self._names else self._series.field

    def _known_terms(self) -> Symbolic:
        return self._chart.known_terms(self._series, self._index)

    def _numbers(self) -> list[Number]:
        return [*self._series.poly, *self._equations, *self._inequations, *self._solved.values()]

    def _with_parameters(self, given: dict[str, Any]) -> Family:
        own = {name: value for name, value in given.items() if name in self._names}
        others = {name: value for name, value in given.items() if name not in own}
        self._check_values(others)
        family = super()._with_parameters(others).specialize(own)
        for name in given.keys() & family._solved.keys():
            if as_constant(given[name], CONSTANTS) != as_constant(family._solved[name], CONSTANTS):
                raise ValueError(
                    f"these values are not in the family: it has {name} = {family._solved[name]}"
                )
        return family

    def _substituted(self, put: Substitution) -> Family:
        numbers = self._numbers()
        if self._names:
            parts = (
                part
                for c in numbers
                for part in ((c.numerator(), c.denominator()) if c.parent().is_field() else (c,))
            )
            numbers = [c for part in parts for c in part.coefficients()]
        field = narrow_field([put(number) for number in numbers])
        embed = FieldMap(self._constants, field, lambda number: as_constant(put(number), field))
        if self._names:
            family = self._specialized(Specialization(self._names, {}, embed))
        else:
            family = copy(self)
            family._series = self._series.mapped(embed)
            family._solved = {name: embed(value) for name, value in self._solved.items()}
        family._chart = put.chart(self._chart)
        return family

    def counterexample(self) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the equation whose solutions differ in the next term.

        It is an error if the series did not stop for lack of data.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2")[0].counterexample()
            Traceback (most recent call last):
            ...
            ValueError: this series did not stop for lack of data, so there is no counterexample
        """
        raise ValueError("this series did not stop for lack of data, so there is no counterexample")

    def series(self) -> Series:
        r"""
        Return the series, over the constants, or polynomials or fractions in the parameters.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: f, = AlgebraicODE(diff(y, x) - y^2, y).series_solutions(top=2)
            sage: f.series()
            c0 + c0^2*x + c0^3*x^2 + O(x^3)
        """
        taken = (
            {*self._names, *self._parameter_names(), *parameter_names(self._constants)}
            if self._index > 1
            else ()
        )
        return power_series(self._series, root_chart(self._chart, self._index, taken))

    def parameters(self) -> tuple[Polynomial, ...]:
        r"""
        Return the parameters, as generators of a polynomial ring.

        One that first enters the series beyond ``top`` is listed too.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: f, = AlgebraicODE(x*diff(y, x, 2) - 3*diff(y, x) + x^2*y^2, y).series_solutions()
            sage: f.parameters()
            (c0, c4)
        """
        return (
            PolynomialRing(self._constants, len(self._names), self._names).gens()
            if self._names
            else ()
        )

    def equations(self) -> list[Polynomial]:
        r"""
        Return the polynomials in the parameters that must vanish.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x)^2 + y^2 - 1, y).series_solutions()[0].equations()
            [c0^2 + c1^2 - 1]
        """
        return list(self._equations)

    def inequations(self) -> list[Polynomial]:
        r"""
        Return the polynomials in the parameters of which none may vanish.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(y*diff(y, x) - 1, y).series_solutions()[0].inequations()
            [c0]
        """
        return list(self._inequations)

    def is_certified(self) -> bool:
        r"""
        Return whether each point of the family is proved to give exactly one solution.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: F = AlgebraicODE(x*diff(y, x, 2) + y*diff(y, x) - x, y)
            sage: [f.is_certified() for f in F.series_solutions([None, 0], top=2)]
            [True, False]
        """
        return self._open_question is None

    def open_question(self) -> str | None:
        r"""
        Return what was not decided, in words; ``None`` for a certified family.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: F = AlgebraicODE(x*diff(y, x, 2) + y*diff(y, x) - x, y)
            sage: F.series_solutions([None, 0], top=2)[-1].open_question()
            'a member extends, and in one way, unless c0 + j - 1 = 0 for an integer j >= 4; such values are open'
        """
        return self._open_question

    def specialize(self, values: Mapping[Any, Any] | None = None, **named: Any) -> Family:
        r"""
        Return the member, or the smaller family, in which parameters have the given values.

        INPUT: a dictionary, or keywords, from parameters to constants, which may be symbolic

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: f = AlgebraicODE(diff(y, x)^2 + y^2 - 1, y).series_solutions(top=3)[0]
            sage: f.specialize(c0=0, c1=1).series()
            x - 1/6*x^3 + O(x^4)
            sage: f.specialize(c0=1, c1=1)
            Traceback (most recent call last):
            ...
            ValueError: these values are not in the family: c0^2 + c1^2 - 1 = 0 fails
        """
        given = by_name([values], named)
        if strangers := [name for name in given if name not in self._names]:
            raise ValueError(
                f"{strangers[0]} is not a parameter of this family; it has {self._names}"
            )
        return self._with_values(given) if given else self

    def _check_values(self, given: Mapping[str, Any]) -> None:
        if taken := parameters_in(given.values()) & {*self._names, self._chart.name}:
            raise ValueError(f"a value cannot depend on {min(taken)}")

    def _with_values(self, given: Mapping[str, Any]) -> Family:
        self._check_values(given)
        field = field_holding(given.values())
        if set(parameter_names(field)) & set(self._names):
            field = narrow_field(as_constant(value, CONSTANTS) for value in given.values())
        own, theirs = into_common_field(self._constants, field)
        numbers = {name: theirs(as_constant(value, field)) for name, value in given.items()}
        return self._specialized(Specialization(self._names, numbers, own))

    def _specialized(self, put: Specialization) -> Family:
        style, kept = Plain(self._chart), []
        for conditions, must_vanish in ((self._equations, True), (self._inequations, False)):
            images = [put.polynomial(condition) for condition in conditions]
            for condition, image in zip(conditions, images, strict=True):
                if put.is_constant(image) and bool(image) == must_vanish:
                    relation = "=" if must_vanish else style.unequal
                    raise ValueError(
                        f"these values are not in the family: {style.number(condition)} {relation} 0 fails"
                    )
            kept.append([image for image in images if not put.is_constant(image)])
        terms = [put(c) for c in self._series.poly]
        ring = put(self._series.field.one()).parent()
        series = Jet.of_list(ring, terms, self._series.shift, self._series.prec)
        solved = {name: put(value) for name, value in self._solved.items()}
        return Family(
            self._chart,
            series,
            put.names,
            kept[0],
            kept[1],
            solved,
            self._open_question,
            self._index,
        )


@stored("families")
class Families(ResultList):
    r"""
    A list of families that together hold all solutions.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: AlgebraicODE(y^2 - 2 - x, y).series_solutions(top=1)
        [sqrt(2) + 1/4*sqrt(2)*x + O(x^2), -sqrt(2) - 1/4*sqrt(2)*x + O(x^2)]
    """

    def __init__(
        self, chart: Chart, families: Sequence[Family], is_exhaustive: bool = True
    ) -> None:
        super().__init__(chart, families)
        self._is_exhaustive = is_exhaustive

    def _state(self) -> tuple:
        return self._chart, list(self), self._is_exhaustive

    def _remarks(self, style: Plain) -> list[str]:
        if not self._is_exhaustive:
            found = "other solutions" if self else "a solution; none was found for generic ones"
            return [style.sentence(f"special initial values may give {found}")]
        return [] if self else [style.sentence(_NONE)]

    def is_complete(self) -> bool:
        r"""
        Return whether it is proved that these families are exactly all the solutions.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2").is_complete()
            True
        """
        return self._is_exhaustive and all(family.is_certified() for family in self)

    def undetermined(self) -> list[Any]:
        r"""
        Return the cases in which the O-terms of the equation decide whether there is a solution.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2").undetermined()
            []
        """
        return []

    def counterexample(self, index: Any = 0) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the equation that differ in the next term of one family.

        INPUT:

        - ``index`` -- the number of that family (default: 0)

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2 + O(x^2)").counterexample()
            (-y(x)^2 + diff(y(x), x) == 0, -x^2 - y(x)^2 + diff(y(x), x) == 0)
        """
        return self[checked_position(index, len(self), "family")].counterexample()
