"""``desolve_certified``. The numerics are loaded on its first call."""

from __future__ import annotations

from typing import Any


def desolve_certified(
    de: Any,
    y: Any = None,
    ics: Any = None,
    *,
    dvar: Any = None,
    ivar: Any = None,
    guess: Any = None,
    bound: Any = None,
) -> Any:
    r"""
    Return the solution of a differential equation as a function whose values are certified balls.

    The equation may be linear or not.

    INPUT:

    - ``de``, ``y``, ``dvar``, ``ivar`` -- an equation or a system, as for :func:`desolve_series`.
      Its coefficients may be built from any function that Arb encloses. A ball, or a float that
      is no short decimal, is an uncertain number.
    - ``ics`` -- `[x_0, y(x_0), y'(x_0), \ldots]`, or conditions as equations. These may stand at
      several points, and at infinity. A point may be singular, if they fix one solution.
    - ``guess`` -- for an eigenvalue or a nonlinear boundary value problem: a start for each unknown
      number, as in ``{'E': 1}`` or ``{"y'(0)": 0.5}``. The ball that is found holds exactly one
      solution; the function's ``constants()`` gives the parameters.
    - ``bound`` -- a number `M`, or a list with one for each O-term from left to right. An O-term
      stands for its argument times a function `U`, and each ball then holds for all `U` with
      `|U(x)| \le M` on the path.

    OUTPUT: a :class:`~sage_truncseries.numerics.function.CertifiedFunction`; for a system, a list

    EXAMPLES::

        sage: from sage_truncseries import desolve_certified
        sage: f = desolve_certified("y'' + (1 - 2*cos(2*x))*y = 0", ics=[0, 1, 0])
        sage: f(10, digits=25)
        [-65.0761168732430231889618...]
        sage: g = desolve_certified("y' = (1 + O(x^2))*y", ics=[0, 1], bound=1)
        sage: exp(2/3) in g(1).real() and exp(4/3) in g(1).real()
        True
    """
    if y is not None and dvar is not None:
        raise TypeError("the unknown is given twice, as y and as dvar")
    from .certified_route import solve_certified

    return solve_certified(de, dvar if y is None else y, ivar, ics, guess, bound)
