"""A solution as a function, whose values are balls."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from inspect import FullArgSpec, getfullargspec
from math import perm
from typing import Any

from sage.rings.complex_arb import ComplexBall
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.real_arb import RealBall
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

from ..constants.floats import exact_value, is_float, is_uncertain
from ..series.local_element import in_chart
from ..storage import stored
from ..support.interrupts import guarded
from ..support.limits import as_natural, checked_initial, checked_top
from .enclosures.digits import bits_for, delivered, presented
from .enclosures.points import Point
from .graphs import graph
from .paths.obstacles import is_singular
from .paths.roots import zeros
from .paths.solution import Solution, Value
from .paths.starts import Start

_PLOT_BITS = 20
_PLOT_GAP = 1e-3  # of the interval, which a graph keeps from a singular end


@stored("certified problem")
@dataclass(frozen=True, eq=False)
class Recipe:
    """``make(*arguments)`` gives the start. Only these are saved, so it is a ``stored_function``."""

    make: Callable[..., Start | Solution]
    arguments: tuple

    def _state(self) -> tuple:
        return self.make, self.arguments

    @cached_property
    def solution(self) -> Solution:
        made = self.make(*self.arguments)
        return made if isinstance(made, Solution) else Solution(made)

    def functions(self) -> list[CertifiedFunction]:
        equation = self.solution.equation
        equation.require_numbers()
        return [CertifiedFunction(self, j, 0) for j in range(len(equation.orders))]


@stored("certified function")
class CertifiedFunction(SageObject):
    r"""
    A solution of a differential equation, as a function whose values are balls.

    Each ball contains the true value. The function keeps the steps that it has taken, so a second
    value on the same line is cheap.

    EXAMPLES::

        sage: from sage_truncseries import desolve_certified
        sage: f = desolve_certified("(1 + x^2)*y' = 1", ics=[0, 0]); f
        Certified solution y(x), continued from x = 0
        sage: f(2)
        [1.10714871779409...]
        sage: f(2, digits=40).overlaps(RealBallField(200)(2).arctan())
        True
    """

    def __init__(self, recipe: Recipe, unknown: int, order: int) -> None:
        self._recipe, self._place = recipe, (unknown, order)

    def _state(self) -> tuple:
        return self._recipe, *self._place

    @property
    def _solution(self) -> Solution:
        return self._recipe.solution

    @property
    def _variable(self) -> str:
        return self._solution.equation.statement.variable

    def _name(self) -> str:
        return self._solution.equation.statement.derivative_name(*self._place)

    def _repr_(self) -> str:
        x = self._variable
        return f"Certified solution {self._name()}({x}), continued from {x} = {self._solution.start.point}"

    def _delivered(
        self, compute: Callable[[], Sequence[Value]], wanted: int, is_exact: bool = True
    ) -> list[Any]:
        solution = self._solution
        reals: list[bool] = []

        def groups(bits: int) -> tuple[list[list[ComplexBall]], int]:
            bits, values = solution.at_least(bits), compute()
            reals[:] = [is_real for _, is_real in values]
            return [[ball] for ball, _ in values], bits

        found = delivered(groups, wanted, is_exact and solution.start.is_exact)
        return [*zip((ball for (ball,) in found), reals, strict=True)]

    def _presented(self, values: Sequence[Value], wanted: int) -> list[Any]:
        """An O-term may be complex."""
        is_real = all(flag for _, flag in values) and not self._solution.equation.bounds
        return [presented(ball, wanted, is_real) for ball, _ in values]

    def _route(self, end: Any, path: Any) -> list[Point]:
        corners = [] if path is None else checked_initial(path, "path")
        return self._solution.route([*map(Point.of, corners)], Point.of(end))

    def _value(self, points: Sequence[Point], wanted: int) -> Value:
        is_exact = not any(point.is_uncertain for point in points)
        return self._delivered(
            lambda: [self._solution.value(points, self._place)], wanted, is_exact
        )[0]

    @guarded
    def __call__(
        self, x0: Any = None, digits: Any = 15, path: Any = None, **named: Any
    ) -> ComplexBall | RealBall:
        r"""
        Return a ball that contains the value at ``x0``.

        INPUT:

        - ``x0`` -- any complex number, or an infinity. A float is taken as exact. At a singular
          point, the value is the limit, if all solutions have one there.
        - ``digits`` -- how many are right, beside the value; only inexact data leave fewer
        - ``path`` -- the corners of the broken line from the start to ``x0``

        A value that is proved real is a real ball. One that cannot be told from zero is a tiny
        ball round it.

        EXAMPLES::

            sage: from sage_truncseries import desolve_certified
            sage: f = desolve_certified("x*y' = 1", ics=[1, 0])
            sage: f(-1)
            Traceback (most recent call last):
            ...
            ValueError: the path from 1 to -1 meets the singular point 0; give corners that go round it, as in path=[I]
            sage: f(-1, path=[I]).imag(), f(-1, path=[-I]).imag()
            ([3.14159265358979...], [-3.14159265358979...])
        """
        if named and (set(named) != {self._variable} or x0 is not None):
            raise TypeError(f"this is a function of {self._variable}, not of {', '.join(named)}")
        x0, wanted = named.get(self._variable, x0), bits_for(digits)
        if isinstance(x0, Expression) and self._variable in map(str, x0.variables()):
            raise TypeError(
                "a certified solution takes a number; for a graph, write plot(f, (a, b))"
            )
        return self._presented([self._value(self._route(x0, path), wanted)], wanted)[0]

    def _sage_argspec_(self) -> FullArgSpec:
        """Sage's ``numerical_integral`` gives 0 for a function that does not show one argument."""
        return getfullargspec(lambda x0: None)

    def derivative(self, k: Any = 1, *more: Any) -> CertifiedFunction:
        r"""
        Return the derivative of order ``k``, as a function of the same kind.

        EXAMPLES::

            sage: from sage_truncseries import desolve_certified
            sage: f = desolve_certified("y'' = -y", ics=[0, 0, 1])
            sage: f.derivative()(pi), f.derivative(6)(pi/2)
            ([-1.00000000000000...], [-1.00000000000000...])
        """
        if isinstance(k, Expression) and str(k) == self._variable:  # as in diff(f, x, 2)
            k, more = (more or (1,))[0], more[1:]
        if more:
            raise TypeError("derivative takes the order, and nothing else")
        unknown, order = self._place
        return CertifiedFunction(self._recipe, unknown, order + as_natural(k, "the order"))

    diff = derivative

    @guarded
    def series(self, at: Any, top: Any = 10, digits: Any = 15, path: Any = None) -> Any:
        r"""
        Return the Taylor series at a point, up to the power ``top``, with balls as coefficients.

        Each coefficient has the ``digits`` asked for. ``path`` is as for a value.

        EXAMPLES::

            sage: from sage_truncseries import desolve_certified
            sage: desolve_certified("y' = y", ics=[0, 1]).series(1, 1)
            [2.71828182845904...] + [2.71828182845904...]*(x - 1) + O((x - 1)^2)
        """
        wanted, count, (unknown, order) = bits_for(digits), checked_top(top) + 1, self._place  # type: ignore[operator]
        points = self._route(exact_value(at) if is_float(at) and not is_uncertain(at) else at, path)
        end, solution = points[-1], self._solution
        if end.sign or end.is_uncertain:
            raise ValueError(
                "a certified series needs an exact, finite point; desolve_series expands at infinity"
            )
        is_exact = not any(point.is_uncertain for point in points)
        values = self._delivered(
            lambda: solution.taylor(points, unknown, count + order)[order:], wanted, is_exact
        )
        terms = self._presented(
            [(z * perm(n + order, order), flag) for n, (z, flag) in enumerate(values)], wanted
        )
        chart = end.chart(self._variable)
        return in_chart(PowerSeriesRing(terms[0].parent(), chart.variable)(terms, count), chart)

    @guarded
    def roots(self, a: Any, b: Any, digits: Any = 15) -> list[RealBall]:
        r"""
        Return a ball round each zero in the real interval from ``a`` to ``b``, in order.

        The list is complete, and each ball holds exactly one zero, with more digits if that needs
        them. It is an error if that cannot be proved, as for a multiple zero, or one at an end of
        the interval other than the start. With O-terms, this holds for each real prolongation
        within the bound.

        EXAMPLES::

            sage: from sage_truncseries import desolve_certified
            sage: desolve_certified("x*y'' + y' + x*y", ics=[0, 1, 0]).roots(0, 6)
            [[2.40482555769577...], [5.52007811028631...]]
        """
        wanted, (low, high) = bits_for(digits), self._interval(a, b)
        return [
            z
            for solution, first, last in self._solution.shares(low, high)
            for z in zeros(solution, self._place, first, last, wanted)
        ]

    def find_root(self, a: Any, b: Any, full_output: bool = False, **ignored: Any) -> Any:
        r"""
        Return the first zero between ``a`` and ``b`` as a float, for Sage's ``find_root``.

        :meth:`roots` gives all of them, as balls.

        EXAMPLES::

            sage: from sage_truncseries import desolve_certified
            sage: find_root(desolve_certified("y'' = -y", ics=[0, 1, 0]), 1, 2)
            1.5707963267948966
        """
        if full_output:
            raise ValueError("a certified solution has no full_output; its roots() gives balls")
        if not (found := self.roots(min(a, b), max(a, b), 17)):
            raise RuntimeError(f"the solution has no zero between {a} and {b}")
        return float(found[0].mid())

    def _interval(self, a: Any, b: Any) -> tuple[Point, Point]:
        low, high = Point.of(a), Point.of(b)
        if (
            any(p.sign or p.is_uncertain or not p.is_real for p in (low, high))
            or low.near.real() >= high.near.real()
        ):
            raise ValueError(
                f"expected the ends of a finite real interval, in order, not {a} and {b}"
            )
        if not self._solution.start.point.is_real:
            raise ValueError("this needs a solution that starts on the real axis")
        return low, high

    @guarded
    def constants(self, digits: Any = 15) -> dict[str, Any]:
        r"""
        Return a ball for each parameter that was solved for, by its name.

        EXAMPLES::

            sage: from sage_truncseries import desolve_certified
            sage: desolve_certified("y' = y", ics=[0, 1]).constants()
            {}
        """
        solution = self._solution
        wanted = max(bits_for(digits), solution.start.least_bits)
        if not (names := [*solution.start.constants(0)]):
            return {}
        values = self._delivered(
            lambda: [*solution.start.constants(solution.bits).values()], wanted
        )
        return {
            name: self._presented([value], wanted)[0]
            for name, value in zip(names, values, strict=True)
        }

    @guarded
    def plot(self, *interval: Any, **options: Any) -> Any:
        r"""
        Return the graph on a real interval, with a band where the data leave the value uncertain.

        INPUT: as for Sage's ``plot``: ``(a, b)`` or ``(x, a, b)``, and options

        EXAMPLES::

            sage: from sage_truncseries import desolve_certified
            sage: plot(desolve_certified("y'' = -x*y", ics=[0, 1, 0]), (0, 10))
            Graphics object consisting of 1 graphics primitive
            sage: plot(desolve_certified("y' = (1 + O(x))*y", ics=[0, 1], bound=1), (0, 1))
            Graphics object consisting of 2 graphics primitives
        """
        given = list(
            interval[0]
            if len(interval) == 1 and isinstance(interval[0], (list, tuple))
            else interval
        )
        if len(given) in (1, 3) and str(variable := given.pop(0)) != self._variable:
            raise ValueError(f"this is a function of {self._variable}, not of {variable}")
        given = given or [options.pop("xmin", None), options.pop("xmax", None)]
        if len(given) != 2 or None in given:
            raise TypeError(f"expected an interval (a, b) or ({self._variable}, a, b)")
        solution, ends = self._solution, self._interval(*given)
        low, high = (float(end.near.real()) for end in ends)
        gap = _PLOT_GAP * (high - low)
        low += gap * is_singular(solution.equation, ends[0])
        high -= gap * is_singular(solution.equation, ends[1])
        start = solution.start.point
        for x in sorted(
            [low, high],
            key=lambda x: -start.sign * x if start.sign else abs(x - float(start.near.real())),
        ):
            self._real_value(x)
        return graph(self._real_value, low, high, solution.start.is_exact, options)

    def _real_value(self, x: float) -> RealBall:
        ball, is_real = self._value(self._solution.route([], Point.of(x)), _PLOT_BITS)
        if not is_real and not ball.imag().contains_zero():
            raise ValueError(
                "the solution is not real; plot(lambda x: f(x).real().mid(), (a, b)) shows its real part"
            )
        return ball.real()
