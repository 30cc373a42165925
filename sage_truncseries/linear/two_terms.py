"""Hypergeometric closed forms, for operators ``P(theta) + x^m R(theta)``.

The recurrence of such an operator has two terms, so each coefficient is a rational multiple of the
one m places before. Each root of P gives a closed form, unless its series meets another root before
it ends.

EXAMPLES::

    sage: from sage_truncseries import ThetaOperatorRing
    sage: R.<x> = QQ[]
    sage: A.<theta> = ThetaOperatorRing(R)
    sage: (theta^2 - x).hypergeometric_solutions()
    [0F1(; 1; x)]
    a solution with exponent 0 needs a logarithm
"""

from __future__ import annotations

from dataclasses import replace

from sage.arith.misc import gcd

from ..constants.embeddings import adjoin_root
from ..constants.factoring import integer_roots, monic_factors
from ..constants.ordering import size
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..kernels.theta_forms import ThetaForm
from ..solutions.closed_form import ClosedForm, ClosedForms
from ..support.aliases import Number, Polynomial
from ..support.interrupts import held
from .equation import Equation
from .induced import induced_recurrence


def closed_forms(chart: Chart, equation: Equation) -> ClosedForms:
    form = _without_common_factor(equation.known)
    powers = sorted({power for column in form.columns for power, _ in column.terms()})
    if len(powers) > 2:
        recurrence = induced_recurrence(replace(equation, known=form), None)
        raise ValueError(
            f"the recurrence has {len(powers)} terms, and closed forms need at most two: "
            f"{recurrence}; formal_solutions() gives the series"
        )
    step = powers[-1] or 1
    first, second = form.row(0), form.row(step)
    descent = equation.data.descent
    forms, with_logarithm = [], []
    for factor, multiplicity in monic_factors(first):
        inclusion, exponent = adjoin_root(factor)
        below, above = (_along(inclusion.polynomial(p), exponent, step) for p in (first, second))
        free_of_logarithms = _ends_before_resonance(below, above)
        for embedding in descent.conjugates(inclusion, [exponent]):
            if free_of_logarithms:
                polynomials = embedding.polynomial(below), embedding.polynomial(above)
                forms.append(ClosedForm(chart, embedding(exponent), step, *polynomials))
            with_logarithm += [embedding(exponent)] * (multiplicity - free_of_logarithms)
    forms.sort(key=lambda closed: size(closed.exponent()))
    irregular = len(form.columns) - 1 - first.degree()
    return ClosedForms(chart, forms, sorted(with_logarithm, key=size), int(irregular))


@held
def _without_common_factor(form: ThetaForm) -> ThetaForm:
    common = gcd([column.poly for column in form.columns if column.poly])
    common *= ~common[0]
    return form.map(lambda column: Jet(column.poly // common, column.shift))


@held
def _along(polynomial: Polynomial, exponent: Number, step: int) -> Polynomial:
    """As a polynomial in the number n of the term ``x^(exponent + step n)``."""
    return polynomial.parent()(polynomial(exponent + step * polynomial.parent().gen()))


def _ends_before_resonance(below: Polynomial, above: Polynomial) -> bool:
    """Whether ``below(n + 1) c[n + 1] + above(n) c[n] = 0`` has a solution with ``c[0] = 1``."""
    resonances = [n for n in integer_roots(below) if n > 0]
    if not resonances or not above:
        return True
    return any(0 <= n < resonances[0] for n in integer_roots(above))
