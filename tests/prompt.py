"""Evaluate the tests' own formulas as the Sage prompt would."""

from sage.all import QQ, SR, Infinity, LaurentSeriesRing, PolynomialRing, function, sage_eval

from sage_truncseries import DiffOperatorRing, ThetaOperatorRing


def prompt_over(field=QQ, **more):
    """A function from formulas to values; x is a polynomial, T is theta and D is Dx."""
    ring = PolynomialRing(field, "x")
    theta_ring, diff_ring = ThetaOperatorRing(ring), DiffOperatorRing(ring)
    names = {"x": ring.gen(), "R": ring, "A": theta_ring, "B": diff_ring, **more}
    names.update(T=theta_ring.gen(), D=diff_ring.gen(), X=LaurentSeriesRing(field, "x").gen())
    if hasattr(field, "ring"):
        names.update(zip(field.variable_names(), field.gens(), strict=True))
    names["a3"] = sage_eval("-1 + x + x^2 + O(x^3)", names)
    return lambda formula, **local: sage_eval(formula, {**names, **local})


q = prompt_over()

x = SR.var("x")
y = function("y")(x)


def symbolic(formula, **local):
    """A formula in a symbolic x, the unknown y with derivatives y1, y2, y3, and symbols."""
    names = {f"y{k}": y.diff(x, k) for k in range(1, 5)}
    names.update({name: SR.var(name) for name in ("a", "b", "k", "nu")})
    return sage_eval(formula, {"x": x, "y": y, **names, **local})


def terms(series):
    """The nonzero terms and the precision; Sage's own == ignores the precision."""
    found = {int(n): series[n] for n in series.exponents()} if series.list() else {}
    return found, Infinity if series.prec() is Infinity else int(series.prec())


def laurent(formula, field=QQ, **local):
    """The terms of a formula in Laurent series x (or t)."""
    variable = LaurentSeriesRing(field, "x").gen()
    return terms(variable.parent()(sage_eval(formula, {"x": variable, "t": variable, **local})))
