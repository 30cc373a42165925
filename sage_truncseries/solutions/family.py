"""A family of series solutions of a nonlinear equation or system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.embeddings import FieldMap, conversion
from ..constants.given_values import by_name
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..series.assumptions import as_relation, condition_text
from ..series.evaluation import CalledAsFunction
from ..series.local_series import laurent_series, power_series
from ..series.made_up_names import root_chart
from ..series.substitution import Substitution, parameters_in
from ..storage import stored
from ..support.aliases import Field, Number, Symbolic
from ..support.moved import moved_from
from .base import Result, graphs, named_texts
from .family_conditions import Conditions, as_member
from .free_constants import FreeConstants, field_for
from .named_solutions import NamedSolutions
from .open_cases import in_order

__getattr__ = moved_from(__name__)


class Origin(Protocol):
    """The equations that a family solves, and the first terms that single it out."""

    @property
    def numbers(self) -> Field:
        """The user's field of algebraic numbers."""

    def parameters(self) -> set[str]:
        """Those of the equations, which need not show in the known terms."""

    def with_values(self, values: Mapping[str, Constant]) -> Origin:
        """With values for parameters, of the family or of the equations."""

    def family(self, top: int | None = None) -> Family:
        """Solved again, by default as far as before."""

    def can_tell_more(self) -> bool:
        """Whether a special member may have more terms than the family, or be better known."""

    def leading_powers(self) -> list[Number | None]:
        """Of the local variable, even beyond the terms that were asked for; None for zero."""

    def resonances(self) -> list[Constant]: ...

    def functions(self, bound: Any) -> list[Any]:
        """Of a single solution: the certified function for each unknown."""

    def counterexample(self) -> tuple[Any, Any] | None:
        """None if no series stopped for lack of data."""


@stored("nonlinear family")
class Family(CalledAsFunction, Result):
    r"""
    Series solutions, one for each point that meets some equations and inequations.

    In a power series, the parameter ``c4`` is the derivative `y^{(4)}` at the point. With
    ``puiseux=True`` it is the coefficient of the power 4, ``c3_2`` of 3/2, and ``cm2`` of -2. In a
    system, the parameters are named after the unknowns, as ``u_4``. A single solution has none.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE, desolve_series
        sage: y = function('y')(x)
        sage: AlgebraicODE(diff(y, x)^2 + y^2 - 1, y).series_solutions(top=2)
        [c0 + c1*x - 1/2*c0*x^2 + O(x^3) for any c0, c1 with c0^2 + c1^2 - 1 = 0 and c1 != 0,
         -1 + 1/2*x^2 + O(x^3),
         -1 + O(x^3),
         1 - 1/2*x^2 + O(x^3),
         1 + O(x^3)]
        sage: desolve_series(["u' = u*v", "v' = u"], ics=[0, 1, None], top=1)[0]
        [u = 1 + v_0*x + O(x^2), v = v_0 + x + O(x^2)] for any v_0
    """

    _assumptions: Sequence[Constant] = ()  # their real parts must be positive

    def __init__(
        self,
        chart: Chart,
        jets: Sequence[Jet],
        index: int,
        conditions: Sequence,
        open_question: str | None,
        origin: Origin | None,
        is_ramified: bool = False,
        unknowns: Sequence[str] = (),
    ) -> None:
        # The jets are in the index-th root of the local variable. Only a system has `unknowns`.
        self._conditions = Conditions(*conditions)
        self._names = self._conditions.names
        numbers = origin.numbers if origin else QQ
        if self._names or numbers is not QQ or {jet.field for jet in jets} not in ({QQ}, {QQbar}):
            jets = [jet.mapped(conversion(jet.field, CONSTANTS)) for jet in jets]
            field = (
                CONSTANTS if self._names else field_for([c for y in jets for c in y.poly], numbers)
            )
            jets = [jet.mapped(conversion(CONSTANTS, field)) for jet in jets]
        self._chart, self._jets, self._index = chart, tuple(jets), index
        self._open_question, self._origin = open_question, origin
        self._is_ramified, self._unknowns = is_ramified, tuple(unknowns)

    def _state(self) -> tuple:
        given = self._chart, self._jets, self._index, tuple(self._conditions), self._open_question
        return *given, self._origin, self._is_ramified, self._unknowns

    def _content(self) -> tuple:
        names, equations, inequations, solved, _ = self._conditions
        conditions = tuple(names), list(equations), list(inequations), dict(solved)
        return self._chart, self._jets, self._index, conditions, self._open_question, self._unknowns

    def _series_texts(self, style: Plain) -> list[str]:
        jets = self._free.jets(self._jets) if self._conditions.are_variables else self._jets
        return [style.series(y, self._index) for y in jets]

    def _render(self, style: Plain) -> str:
        series = named_texts(style, self._unknowns, self._series_texts(style))
        shown = self._free.polynomial if self._conditions.are_variables else CONSTANTS
        conditions = self._conditions.texts(style, shown)
        conditions += [condition_text(condition, style) for condition in self._assumptions]
        names = [*map(style.name, self._names)]
        return style.family(series, names, conditions, self._open_question)

    def _each(self, entries: list) -> Any:
        return entries if self._unknowns else entries[0]

    def _known_terms(self) -> Symbolic:
        if self._unknowns:
            raise TypeError("the family of a system has several series; take an entry of series()")
        return self._chart.known_terms(self._jets[0], self._index)

    def _truncated_series(self) -> list[tuple[Jet, int]]:
        return [(jet, self._index) for jet in self._jets]

    def _numbers(self) -> list[Number]:
        return [*(c for y in self._jets for c in y.poly), *self._conditions.numbers()]

    def _parameter_names(self) -> set[str]:
        hidden = self._origin.parameters() if self._origin else set()
        return super()._parameter_names() | hidden | set(self._names)

    def _kept_origin(self) -> Origin:
        if self._origin is None:
            raise ValueError("this family was saved without its equation; solve that again")
        return self._origin

    @cached_property
    def _free(self) -> FreeConstants:
        values = self._numbers() if self._names else []
        numbers = self._origin.numbers if self._origin else QQ
        return FreeConstants(self._names, values, numbers, self._conditions.are_variables)

    def _shown(self, number: Constant) -> Number:
        """An expression in the free constants, as users get it."""
        return self._free.polynomial(number)

    def series(self) -> Any:
        r"""
        Return the series; for a system, a list with one for each unknown.

        Its terms are polynomials or fractions in the parameters, or symbolic constants if they need
        roots or functions of symbols. With fractional powers it is a series in `t`, the `q`-th root
        of the local variable, where `q` is the :meth:`ramification_index`.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2", top=2)[0].series()
            c0 + c0^2*x + c0^3*x^2 + O(x^3)
            sage: desolve_series("y' + y^2 = x", at=oo, top=2, puiseux=True)[0].series()
            t^-1 - 1/4*t^2 - 5/32*t^5 + O(t^6)
        """
        chart = root_chart(
            self._chart, self._index, self._parameter_names() if self._index > 1 else ()
        )
        is_laurent = self._is_ramified or any(y.valuation() < 0 for y in self._jets)
        entries = [
            (laurent_series if is_laurent else power_series)(y, chart)
            for y in self._free.jets(self._jets)
        ]
        return NamedSolutions(chart, entries, self._unknowns) if self._unknowns else entries[0]

    def value(self, point: Any) -> Any:
        r"""
        Return the sum of the known terms at ``x = point``; for a system, one for each unknown.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series(["u' = u*v", "v' = u"], ics=[0, 1, None], top=1)[0].value(1/2)
            [1/2*v_0 + 1, v_0 + 1/2]
        """
        if not self._unknowns:
            return super().value(point)
        return [entry.value(point) for entry in self._entries()]

    def _entries(self) -> list[Family]:
        rest = self._index, self._conditions, self._open_question, None
        return [Family(self._chart, [jet], *rest) for jet in self._jets]

    def plot(self, *interval: Any, **options: Any) -> Any:
        r"""
        Return the graph of the known terms; for a system, one curve for each unknown.

        INPUT: as for Sage's ``plot``: ``(a, b)`` or ``(x, a, b)``, and options

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series(["u' = u*v", "v' = u"])[0].specialize(u_0=1, v_0=0).plot((0, 1))
            Graphics object consisting of 2 graphics primitives
        """
        if not self._unknowns:
            return super().plot(*interval, **options)
        return graphs(self._entries(), interval, options)

    def parameters(self) -> tuple[Number, ...]:
        r"""
        Return the parameters, in the ring of the terms of :meth:`series`.

        One that first enters the series beyond ``top`` is listed too. In a family with logarithms
        or modes they are symbolic variables.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("x*y'' - 3*y' + x^2*y^2", top=2)[0].parameters()
            (c0, c4)
        """
        return tuple(self._shown(CONSTANTS._parameter(name)) for name in self._names)

    def equations(self) -> list[Number]:
        r"""
        Return the polynomials in the parameters that must vanish.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x)^2 + y^2 - 1, y).series_solutions()[0].equations()
            [c0^2 + c1^2 - 1]
        """
        return [*map(self._shown, self._conditions.equations)]

    def inequations(self) -> list[Number]:
        r"""
        Return the polynomials in the parameters of which none may vanish.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(y*diff(y, x) - 1, y).series_solutions()[0].inequations()
            [c0]
        """
        return [*map(self._shown, self._conditions.inequations)]

    def assumptions(self) -> list[Symbolic]:
        r"""
        Return the conditions on real parts under which the later terms are small.

        Only ``formal=True`` and powers such as `x^n` give any.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2")[0].assumptions()
            []
            sage: desolve_series("x*y' = a*y + y^2", ics=[0, 0], formal=True)[0].assumptions()
            [real_part(a) > 0]
        """
        return [as_relation(condition) for condition in self._assumptions]

    def as_function(self, bound: Any = None) -> Any:
        r"""
        Return this solution as a function with certified values; for a system, a list of them.

        It must have no parameter left, and no logarithm or exponential.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: family, = desolve_series("y'' = -y", ics=[0, None, 0])
            sage: family.specialize(c0=2).as_function()(1)
            [1.08060461173627...]
        """
        if self._names:
            raise ValueError(
                f"as_function() needs one solution; give {self._names[0]} a value with specialize()"
            )
        if self._open_question is not None:
            raise ValueError(f"this solution is not certified: {self._open_question}")
        return self._each(self._kept_origin().functions(bound))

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

    def ramification_index(self) -> Number:
        r"""
        Return the `q` for which :meth:`series` is in the `q`-th root of the local variable.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: [f.ramification_index() for f in AlgebraicODE(y*diff(y, x) == 1, y).puiseux_solutions()]
            [1, 2, 2]
        """
        return ZZ(self._index)

    def exponent(self) -> Any:
        r"""
        Return the leading power of the local variable, for a generic member; infinite for `y = 0`.

        For a system it is a list, with one for each unknown.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: [f.exponent() for f in desolve_series("y' = y^3", top=1, puiseux=True)]
            [-1/2, -1/2, 0]
        """
        if all(jet.poly for jet in self._jets):
            return self._each([QQ((jet.shift, self._index)) for jet in self._jets])
        return self._each(
            [Infinity if r is None else r for r in self._kept_origin().leading_powers()]
        )

    def resonances(self) -> list[Number]:
        r"""
        Return the powers at which the linearised equations are singular, from the leading power on.

        A small change of a solution `x^r + \cdots` begins with `x^{r+j}` for such a `j`. Each is
        repeated by its multiplicity, and the rational ones come first, in ascending order. For
        `y = 0` they are counted from 0; there are none if the linearised equation is `0 = 0`.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y'' = 6*y^2 + x", puiseux=True)[0].resonances()
            [-1, 6]
        """
        return in_order(self._kept_origin().resonances())

    def counterexample(self) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the equations whose solutions differ in the first unknown term.

        They are exact, and of the kind that was given: an ``AlgebraicODE``, a symbolic equation, or
        a list of those. It is an error if no series stopped for lack of data.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: f, = AlgebraicODE(diff(y, x) == y + (y^3).Order(), y).series_solutions([1]); f
            1 + O(x)
            sage: [G.series_solutions([1], top=1) for G in f.counterexample()]
            [[1 + x + O(x^2)], [1 + 2*x + O(x^2)]]
        """
        if (pair := self._kept_origin().counterexample()) is None:
            raise ValueError(
                "this series did not stop for lack of data, so there is no counterexample"
            )
        return pair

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
                f"{strangers[0]} is not a parameter of this family; it has {list(self._names)}"
            )
        self._check_values(given)
        values = {name: as_constant(value, CONSTANTS) for name, value in given.items()}
        return self._with_values(values, self._chart) if values else self

    def _with_parameters(self, given: dict[str, Any]) -> Family:
        own = {name: value for name, value in given.items() if name in self._names}
        others = {name: value for name, value in given.items() if name not in own}
        self._check_values(others)
        family = super()._with_parameters(others).specialize(own)
        for name, value in family._conditions.solved.items():
            if name in given and as_constant(given[name], CONSTANTS) != value:
                raise ValueError(f"these values are not in the family: it has {name} = {value}")
        return family

    def _substituted(self, put: Substitution) -> Family:
        for jet in self._jets:
            jet.mapped(FieldMap(jet.field, CONSTANTS, put))  # its error gives the right advice
        return self._with_values(put.values, put.chart(self._chart))

    def _check_values(self, given: Mapping[str, Any]) -> None:
        if taken := parameters_in(given.values()) & {*self._names, self._chart.name}:
            raise ValueError(f"a value cannot depend on {min(taken)}")

    def _with_values(self, values: Mapping[str, Constant], chart: Chart) -> Family:
        conditions = self._conditions.with_values(values, Plain(chart))
        put = FieldMap(
            CONSTANTS, CONSTANTS, lambda n: as_constant(n, CONSTANTS)._substituted(values)
        )
        can_solve = not conditions.equations and values.keys() <= set(self._names)
        with as_member():
            origin = self._origin and self._origin.with_values(values)
            if origin and can_solve and origin.can_tell_more():
                return origin.family()
            try:
                jets = [jet.mapped(put) for jet in self._jets]
            except ZeroDivisionError:  # the conditions hold, so the numerator vanishes too
                if origin and can_solve:
                    return origin.family()
                raise
        rest = self._open_question, origin, self._is_ramified, self._unknowns
        return Family(chart, jets, self._index, conditions, *rest)
