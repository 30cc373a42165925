"""One object of each kind that can be saved. ``python tests/saved_objects.py FILE`` saves them."""

import sys

from prompt import prompt_over, q, symbolic, y
from sage.all import QQ, RBF, SR, Infinity, QQbar, save

from sage_truncseries import (
    AlgebraicODE,
    DifferentialSystem,
    DiffOperatorRing,
    desolve_certified,
    desolve_series,
)


def make():
    truncated = q("a3*T^2 + (-2+x^2+O(x^3))*T + O(x^4)")
    partial = q("(x^2+O(x^3))*T^2 + (1+O(x))*T + (-1+O(x^2))")
    bessel = prompt_over(QQ["nu"].fraction_field())("T^2 + x^2 - nu^2")
    equation = AlgebraicODE(symbolic("y1^2 + y^2 - 1"), y)
    return {
        "ring": q("B"),
        "truncated": truncated,
        "formulas": q("D*(sin(x)*tan(x)*D + sqrt(1 + x)/(1 + cos(x))) + 1/(1 - x)"),
        "sum": q("A")("theta - Sum(x^i/i!, i = 1 .. infinity)"),
        "algebraic": prompt_over(QQbar)("T^2 + QQbar(2).sqrt()*x + O(x^2)"),
        "moved": q("D^2 - x").at(Infinity),
        "laurent": q("(-1+O(x))*T^2 + (-2+O(x))*T + O(x)").laurent_solutions(),
        "regular": truncated.regular_solutions(),
        "formal": partial.formal_solutions(),
        "ramified": q("x^5*D^3 + x^2*D + 1 + x").formal_solutions(1),
        "literals": truncated.regular_solutions()[0].with_literals(),
        "general": bessel.regular_solutions(2).general_solution(),
        "closed forms": bessel.hypergeometric_solutions(),
        "coefficient": bessel.hypergeometric_solutions()[0].coefficient(),
        "polygon": partial.newton_polygon(),
        "recurrence": truncated.induced_recurrence(),
        "local power series": desolve_series(symbolic("y1 - y"), y, ics=[1, 1], top=2),
        "local laurent series": q("D - 1").at(2).laurent_solutions(2)[0],
        "inhomogeneous": desolve_series(symbolic("x*y1 - 1"), y, top=2),
        "ode": equation,
        "families": equation.series_solutions([SR.var("a")], top=2),
        **_with_constants_and_roots(),
        **_systems(),
        **_nonlinear(),
        **_with_problems(),
        **_general(),
        **_certified(),
    }


def _with_constants_and_roots():
    ring = DiffOperatorRing(SR["x"])
    values = ring("Dx^2 + (pi + 2^a + sin(1) + sqrt(a + 1))*Dx + f(x)")
    return {
        "symbolic constants": values,
        "solutions with constants": values.formal_solutions(2),
        "initial value problem": desolve_series("y'' + sin(x)*y = exp(x)", ics=[1, 2, 0], top=3),
        "root of x": desolve_series("y' + (sqrt(x) + cos(x^(1/3)))*y = 0", top=1),
        "sum of solutions": sum(q("x^3*D^2 - 1").formal_solutions(1)),
        "algebraic point": q("(x^3 - 2)*D^2 + x*D + 1").at(QQbar(2) ** (QQ(1) / 3)),
    }


def _systems():
    first_order = DifferentialSystem.first_order
    truncated = first_order(q("T"), q("[[x + O(x^2), x], [x^2 + O(x^4), x + O(x^3)]]"))
    hidden = first_order(q("x^2*T"), q("[[1 + O(x), 0], [1, 2]]"))
    return {
        "system": truncated,
        "laurent vectors": truncated.laurent_solutions(),
        "formal vectors": hidden.formal_solutions(1),
        "inhomogeneous system": desolve_series(["x y' = z", "x z' = z + x"], top=1),
    }


def _nonlinear():
    return {
        "poles": desolve_series("y'' = 6*y^2 + x^2", at=1, top=5, puiseux=True),
        "truncated nonlinear": desolve_series("x*y' = 2*y + y^2 + x - x^2 + O(x^3)", ics=[0, 0]),
        "no initial values": desolve_series("y'^2 = 4*y^3 + 1", top=3),
        "singular solutions": desolve_series("y = x*y' + y'^2", ics=[0, 0], top=3),
        "nonlinear system": desolve_series(["y'^2 = z", "z' = -y^3"], ics=[0, [1, -1], 1], top=2),
    }


def _with_problems():
    at_one = desolve_series("y'' + sin(y) = 0", ics=[1, 1, 0], top=3)
    system = DifferentialSystem.first_order(q("D"), q("[[0, 1], [1 + O(x), 0]]"))
    return {
        "series with its equation": desolve_series("y' = (1 + O(x^2))*y", ics=[0, 1]),
        "series with its operator": q("D^2 + 1 + O(x^2)").series_solution([1, 0]),
        "named solutions": desolve_series(["u' = v^2", "v' = u + O(x)"], ics=[0, 0, 1]),
        "solution vector": system.series_solution([1, 0]),
        "polynomial at a point": at_one.truncate(),
        "approximant at a point": at_one.pade(1, 2),
        "series over balls": desolve_series("y' = y^2", ics=[0, RBF(1, 1e-9)], top=2),
    }


def _general():
    return {
        "families of a system": desolve_series(
            ["x*u' = u", "x*v' = 2*v + u^2 - x^2"], ics=[0, 0, 0], top=3
        ),
        "poles of a system": desolve_series(["u' = u*v", "v' = 2*u^2 + x"], top=1, puiseux=True),
        "general local solution": desolve_series("x*y' = a*y + y^2", formal=True, top=1),
        "with a logarithm": desolve_series("x*y' = y + x + y^2", ics=[0, 0], formal=True, top=1),
        "with a symbolic power": desolve_series("y'' + x^n*y", top=1),
        "system with a symbolic power": desolve_series(["u' = v", "v' = x^n*u"], top=1),
        "nonlinear with a symbolic power": desolve_series("y' = y^2 + x^n", ics=[0, 1], top=2),
        "in powers of a logarithm": desolve_series("x*y' = y^2", formal=True, top=2),
    }


def _certified():
    well = "{-y'' + x^2*y = E*y, y(0) = 1, y'(0) = 0, y(oo) = 0}"
    return {
        "function": desolve_certified("y'' = -(1 + O(x))*y", ics=[0, 0, 1], bound=1).derivative(),
        "functions": desolve_certified(["u' = u*v", "v' = -u"], ics=[0, RBF(1, 1e-9), 1]),
        "function of a formal solution": q("D^2 - x")
        .at(Infinity)
        .formal_solutions()[1]
        .as_function(),
        "eigenfunction": desolve_certified(well, guess={"E": 1.1}),
    }


if __name__ == "__main__":
    save(make(), sys.argv[1])
