"""``desolve_series``: read an equation or a system, and pick its solver."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..kernels.chart import Chart
from ..reading.calculus import order_of, written_out
from ..reading.conditions import has_uncertain_start
from ..reading.initial_values import as_ics
from ..reading.linear_forms import nonlinear_part
from ..reading.problems import read_problem
from ..reading.tree import Equation, Node
from ..solutions.families import Families
from ..storage import stored_function
from ..support.interrupts import guarded
from ..support.limits import checked_top
from ..support.notices import warn
from .general_route import checked_depth, formal_families, or_with_corrections, wants_families
from .linear_route import solve_linear
from .linear_system_route import solve_linear_system
from .nonlinear_route import problem_of, solve_nonlinear, solve_puiseux
from .starts import start_of_equation, start_of_system
from .stated_trees import solved_and_kept


def desolve_series(
    de: Any,
    y: Any = None,
    ics: Any = None,
    at: Any = None,
    top: Any = None,
    *,
    dvar: Any = None,
    ivar: Any = None,
    puiseux: bool = False,
    formal: bool = False,
    depth: Any = 2,
) -> Any:
    r"""
    Solve a differential equation, or a system of them, in series.

    INPUT:

    - ``de`` -- an equation or an expression that is to be zero, symbolic or as text; or a list of
      them, which may be longer than that of the unknowns. Other symbols are parameters and other
      functions are arbitrary: results hold for generic ones. ``(x^n).Order()`` is an O-term.
      Conditions may stand among the equations, or in one text with them.
    - ``y`` -- the unknown, as in ``y = function('y')(x)``, or a list of them; by default the
      function that is differentiated
    - ``ics`` -- `[x_0, y(x_0), y'(x_0), \ldots]`; boundary values are for ``desolve_certified``.
      For a system it is `[x_0, y(x_0), z(x_0), \ldots]`, with a list of derivatives for an unknown
      of higher order. A value may be ``None`` or a symbol, and in a nonlinear problem the last ones
      may be left out. At `x_0 = \infty` the values are limits.
      Or conditions at one point, such as ``[y(x=0) == 1]`` or ``"y(0) = 1, y'(0) = 0"``.
    - ``at`` -- the point: a constant, ``Infinity`` or ``-Infinity`` (default: `x_0`, or 0)
    - ``top`` -- the highest power of the local variable computed
    - ``dvar``, ``ivar`` -- the unknown and the variable, as ``desolve`` takes them
    - ``puiseux`` -- look for solutions with poles and fractional powers too
    - ``formal`` -- look for solutions with logarithms, any powers and exponentials too
    - ``depth`` -- the highest degree computed in the constants of modes that are no rational
      powers, and in factors such as `x^n` of the equation

    OUTPUT:

    - with ``ics`` that fix one solution, a power series in the local variable, or a list of them
      for a system; a formal solution if it has fractional powers or logarithms;
    - else for a linear homogeneous equation or system, its formal solutions;
    - else for a linear one, the pair of a particular solution and those;
    - else a list of families, as of :meth:`AlgebraicODE.series_solutions`, or with ``puiseux`` of
      :meth:`AlgebraicODE.puiseux_solutions`; a system's family has a series for each unknown.

    With ``formal``, it is the families of :meth:`AlgebraicODE.formal_solutions`, unless the equation
    is linear and has no ``ics``. Terms with `x^n` or `\log(x)` need no flag (see :doc:`general`).
    With balls or rounded floats in the data, the series is over balls (see :doc:`input`).

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(x*diff(y, x, 2) + diff(y, x) + x*y, y, top=3)
        [1 - 1/4*x^2 + O(x^4), (1/4*x^2 + O(x^4)) + (1 - 1/4*x^2 + O(x^4))*log(x)]
        sage: desolve_series(diff(y, x) == y^2, y, ics=[1, 1], top=2)
        1 + (x - 1) + (x - 1)^2 + O((x - 1)^3)
        sage: a = var('a')
        sage: desolve_series("y'' + sin(y) = 0", ics=[0, 0, a], top=5)
        a*x - 1/6*a*x^3 + (1/120*a^3 + 1/120*a)*x^5 + O(x^6)
        sage: desolve_series(["y' = y*(1 - z)", "z' = z*(y - 1)"], ics=[0, 2, 1], top=2)
        [y = 2 - x^2 + O(x^3), z = 1 + x + 1/2*x^2 + O(x^3)]
    """
    if y is not None and dvar is not None:
        raise TypeError("the unknown is given twice, as y and as dvar")
    top, depth = checked_top(top, negative=bool(puiseux) and not formal), checked_depth(depth)
    return _solved(de, dvar if y is None else y, ivar, ics, at, top, puiseux, formal, depth)


@guarded
def _solved(
    de: Any,
    unknown: Any,
    ivar: Any,
    ics: Any,
    at: Any,
    top: int | None,
    puiseux: bool,
    formal: bool,
    depth: int,
) -> Any:
    problem = read_problem(de, unknown, ivar, ics)
    equations, names = problem.equations, problem.unknowns
    if is_uncertain := has_uncertain_start(problem) and not (puiseux or formal):
        from .uncertain_route import enclosed_ics, over_balls  # it loads the numerics
    ics = enclosed_ics(problem) if is_uncertain else as_ics(problem)
    if len(set(names)) != len(names) or len(names) > len(equations):
        raise ValueError(
            "a system needs distinct unknowns, and at least as many equations, but it has "
            f"{len(equations)} for {', '.join(names)}"
        )
    if problem.is_system:
        is_linear = not any(nonlinear_part(equation.tree) for equation in equations)
        chart, initial = start_of_system(problem.variable, ics, at, len(names), is_linear)
    else:
        chart, values = start_of_equation(problem.variable, ics, at)
        initial, root = [values], equations[0].tree
        if not problem.conditions and len(values) == 3 and order_of(written_out(root, chart)) == 2:
            warn(
                "these four ics are read as [x0, y(x0), y'(x0), y''(x0)]; desolve would take them "
                "for boundary values, which desolve_certified does too"
            )
    stated = partial(problem_of, equations, chart, initial, top, is_system=problem.is_system)
    if formal and wants_families(equations, initial):
        return formal_families(stated(False), depth)
    if puiseux and not formal:
        return or_with_corrections(
            lambda: solve_puiseux(stated(True)), partial(stated, True), depth
        )
    solver = partial(_by_route, names=names, depth=depth)
    if is_uncertain:
        solver = partial(over_balls, exact=solver, names=names)
    return solved_and_kept(solver, equations, problem.is_system, chart, initial, top)


@stored_function("solve trees")
def _by_route(
    roots: Sequence[Node],
    is_system: bool,
    chart: Chart,
    initial: Sequence[Sequence[Any]],
    top: int | None,
    names: tuple[str, ...],
    depth: int = 2,
) -> Any:
    """Saved results name this function, so its arguments stay. ``initial`` has a list for each
    unknown."""
    equations = [Equation(root, chart.name, names) for root in roots]
    solve = partial(_without_corrections, equations, is_system, chart, initial, top)
    stated = partial(problem_of, equations, chart, initial, top, False, is_system)
    return or_with_corrections(solve, stated, depth, wants_families(equations, initial))


def _without_corrections(
    equations: Sequence[Equation],
    is_system: bool,
    chart: Chart,
    initial: Sequence[Sequence[Any]],
    top: int | None,
) -> Any:
    """Linear equations go to the nonlinear engine for what only that takes."""
    roots, names = [equation.tree for equation in equations], equations[0].unknowns
    values = [value for own in initial for value in own]
    given = [value for value in values if value is not None]
    is_linear = not any(map(nonlinear_part, roots))
    has_limits = bool(given) and chart.at_infinity
    if is_linear and len(given) == len(values) and len(roots) == len(names) and not has_limits:
        if is_system:
            return solve_linear_system(roots, chart, initial, top)
        return solve_linear(roots[0], chart, initial[0], top)
    found = solve_nonlinear(problem_of(equations, chart, initial, top, False, is_system), given)
    has_none = isinstance(found, Families) and not found and found.is_complete()
    if is_linear and has_limits and has_none:
        raise ValueError(
            "no series in powers of 1/x has these limits at infinity; without ics, at=Infinity "
            "gives all formal solutions"
        )
    return found
