"""Operands of a series, brought into one of Sage's rings with it.

Sage does no arithmetic between a series and a symbolic expression. And it may take a formula in x,
a polynomial, or a series over other constants for a single constant term.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from math import inf
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial_univariate
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBallField
from sage.structure.element import coercion_model, parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.singular_terms import NeedsRoot
from ..constants.conversions import as_constant, field_holding
from ..constants.element import Constant
from ..constants.embeddings import FieldMap, conversion, into_common_field
from ..constants.fields import (
    constant_field,
    has_parameters,
    is_polynomial_ring,
    jet_ring,
    parameter_names,
)
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading import tree
from ..reading.evaluation import Evaluator, quoted
from ..reading.sage_series import as_lazy_series, series_coefficient
from ..reading.symbolic import SymbolicReader
from ..support.aliases import Ring, Symbolic
from ..support.interrupts import guarded, text_of
from .formal_sum import DEFAULT_LENGTH
from .sage_forms import (
    Form,
    as_series,
    exact,
    into_field_of_terms,
    is_fraction,
    is_lazy,
    is_series,
    mapped,
    variable_names,
    variable_of,
)

_BALL_FIELDS = RealBallField, ComplexBallField


def side_by_side(own: Form, other: Any, chart: Chart) -> tuple[Form, Any]:
    """A plain series, polynomial or fraction and another operand, so that Sage combines them rightly.

    Only a series can take a formula in x. If the other operand is a series, so must this one be.
    """
    name = variable_of(other)
    if name is not None and (is_series(other) or is_lazy(other)) and name != chart.variable:
        raise TypeError(f"a series in {chart.symbolic()} and a series in {name} cannot be combined")
    if name == chart.variable and not _is_parameter(other, own):
        other = _in_kind_of(own, exact(other), chart)
    elif depends_on(other, chart.name):
        other = _expanded(formula_coefficient(formula_of(other), chart), own, chart)
    else:
        return _beside_constant(own, other)
    own, other = _beside_balls(own, other.base_ring()), _beside_balls(other, own.base_ring())
    first, second = joined(own.base_ring(), other.base_ring())
    return mapped(own, first), mapped(other, second)


def _beside_balls(form: Form, balls: Ring) -> Form:
    """Symbolic constants become balls. In ``SR`` they would go to Maxima, which cannot read them."""
    if not isinstance(balls, _BALL_FIELDS) or form.base_ring() is not CONSTANTS or is_lazy(form):
        return form
    for field in (balls, ComplexBallField(balls.precision())):
        with suppress(TypeError, ValueError):
            return mapped(form, FieldMap(CONSTANTS, field, partial(_ball, field)))
    raise TypeError(
        "beside balls, each constant must have a ball; give values to parameters with subs first"
    )


def _ball(balls: Ring, number: Constant) -> Any:
    """Sage's own comes from Arb alone, but may be on the other side of a cut."""
    ball = ComplexBallField(balls.precision())(to_formula(number))
    if not ball.overlaps(number._ball()):
        raise ValueError(f"no ball is known for {number}")
    return balls(ball.real() if ball.imag().is_zero() else ball)


def _is_parameter(value: Any, own: Form) -> bool:
    """A parameter may have the name of the local variable."""
    numbers = own.base_ring()
    return parent(value) is numbers or (has_parameters(numbers) and parent(value) is numbers.ring())


def depends_on(value: Any, name: str) -> bool:
    """Whether it is a formula that has this variable, or lies in a ring of polynomials that has."""
    if isinstance(value, Expression):
        return bool(value.has(SR.symbol(name)))
    if (own := variable_of(value)) is not None:
        return name == own or name in variable_names(value.base_ring())
    return name in variable_names(parent(value))


def formula_of(function: Any) -> Symbolic:
    """Of a formula, a polynomial or a fraction."""
    if isinstance(function, Expression):
        return function if function.parent() is SR else SR(function)
    if is_fraction(function):
        return formula_of(function.numerator()) / formula_of(function.denominator())
    if variable_of(function) is None:
        return to_formula(function)
    x = SR.symbol(function.parent().variable_name())
    return SR.zero().add(*(to_formula(c) * x**n for n, c in function.dict().items()))


def _in_kind_of(own: Form, other: Form, chart: Chart) -> Form:
    """Sage would cut a lazy series or a fraction off after 20 terms."""
    if isinstance(other, LaurentPolynomial_univariate):
        other = as_series(other)
        return other if is_series(own) else _expanded(_coefficient(other, chart), own, chart)
    if isinstance(other, Polynomial) and is_lazy(own):
        return LazyLaurentSeriesRing(other.base_ring(), chart.variable)(other.list(), valuation=0)
    if isinstance(other, Polynomial):
        return as_series(other) if is_series(own) else other
    is_infinite = is_fraction(other) or (is_lazy(other) and not is_lazy(own))
    if is_infinite and (is_series(own) or is_lazy(own)):
        return _expanded(_coefficient(other, chart), own, chart, is_laurent=True)
    return other


def _coefficient(form: Form, chart: Chart) -> Coefficient:
    return series_coefficient(form, constant_field(form.base_ring()), Chart(chart.variable))


@guarded
def formula_coefficient(formula: Symbolic, chart: Chart) -> Coefficient:
    """Its Laurent series at the point, over the symbolic constants."""
    root, evaluator = SymbolicReader(chart.name).node(formula), Evaluator(chart, CONSTANTS)
    try:
        require_small_big_ohs(root, evaluator)
        return evaluator.plain(root)
    except NeedsRoot:
        raise ValueError(
            f"{text_of(formula)} has fractional powers of {chart.symbolic()}, which a power or "
            "Laurent series cannot have"
        ) from None


def require_small_big_ohs(root: tree.Node, evaluator: Evaluator) -> None:
    """``Order(x^3)`` does not say where it holds. That is taken to be where it is small."""
    for node in root.walk():
        if isinstance(node, tree.BigOh):
            least = 1 if evaluator.chart.at_infinity else 0
            if evaluator.plain(node).precision < least:
                raise TypeError(
                    f"a series in {evaluator.chart.symbolic()} and one with {quoted(node)} are at "
                    "different points, so they cannot be combined"
                )


def _expanded(function: Coefficient, own: Form, chart: Chart, is_laurent: bool = False) -> Form:
    """So far that neither a sum nor a product with ``own`` loses a term; lazy if that is."""
    if not is_series(own):
        if function.precision != inf:
            raise TypeError("cut a lazy series off with O(n) to combine it with an O-term")
        if isinstance(function, Exact) and function.field is CONSTANTS:
            function = function.mapped(into_field_of_terms(function.constants()))
        return as_lazy_series(function, chart.variable)
    known = Jet.of_series(own)
    if isinstance(function, Exact) and function.bottom is None:
        jet = function.top
    elif known.prec == inf:
        jet = (
            function.relative(DEFAULT_LENGTH) if function.precision == inf else function.expand(inf)
        )
    else:
        jet = function.relative(max(known.prec - known.valuation(), 1))
        jet = jet if jet.prec >= known.prec else function.expand(known.prec)
    is_narrowed = own.base_ring() is not CONSTANTS and not isinstance(own.base_ring(), _BALL_FIELDS)
    if jet.field is CONSTANTS and is_narrowed:
        jet = jet.mapped(into_field_of_terms(jet.poly))
    is_laurent = is_laurent or isinstance(own, LaurentSeries) or jet.valuation() < 0
    return jet.laurent_series(chart.variable) if is_laurent else jet.power_series(chart.variable)


def as_divisor(bottom: Any, top: Any) -> Any:
    """Sage would not divide by a free constant, and would invert a polynomial to only 20 terms."""
    if not is_series(bottom) or not (divisor := Jet.of_series(bottom)).poly:
        return bottom
    if is_polynomial_ring(numbers := divisor.field) and not divisor.poly[0].is_unit():
        bottom = mapped(bottom, conversion(numbers, constant_field(numbers)))
    if divisor.prec != inf or not is_series(top) or (known := Jet.of_series(top)).prec == inf:
        return bottom
    return bottom.add_bigoh(divisor.shift + max(known.prec - known.valuation(), 1))


def _beside_constant(own: Form, number: Any) -> tuple[Form, Any]:
    numbers = own.base_ring()
    if isinstance(number, Expression) and number.is_numeric():
        number = inner if isinstance(parent(inner := number.pyobject()), _BALL_FIELDS) else number
    if isinstance(number, Expression) and isinstance(numbers, _BALL_FIELDS):
        number = _beside_balls(jet_ring(CONSTANTS)(CONSTANTS(number)), numbers)[0]
    elif isinstance(number, Expression) and numbers is not SR:
        field = CONSTANTS if numbers is CONSTANTS else field_holding([number])
        number = as_constant(number, CONSTANTS if "pi" in parameter_names(field) else field)
    with suppress(TypeError):  # one ball can stand beside parameters, in SR
        own = _beside_balls(own, parent(number))
    first, second = joined(own.base_ring(), parent(number))
    return mapped(own, first), second(number)


def joined(first: Ring, second: Ring) -> tuple[FieldMap, FieldMap]:
    """Maps of two rings of terms into one. Only what is not exact leads into ``SR``."""
    rings = first, second
    if first is second:
        return FieldMap.identity(first), FieldMap.identity(first)

    def into(common: Ring, function: Any) -> tuple[FieldMap, FieldMap]:
        one, two = (FieldMap(r, common, None if r is common else function) for r in rings)
        return one, two

    if second in (ZZ, QQ) and first.has_coerce_map_from(second):
        return into(first, first)
    is_exact = first.is_exact() and second.is_exact()
    if SR in rings or (CONSTANTS in rings and not is_exact):
        return into(SR, to_formula)
    # In a ring over the symbolic constants, Sage would keep a parameter apart from its namesake.
    is_symbolic = CONSTANTS in (*rings, first.base_ring(), second.base_ring())
    if not is_symbolic and not (is_exact and first.is_field() and second.is_field()):
        with suppress(TypeError):
            common = coercion_model.common_parent(first, second)
            return into(common, common)
    try:
        fields = [constant_field(ring) for ring in rings]
        maps = into_common_field(*fields)
    except (TypeError, ValueError):
        common = coercion_model.common_parent(first, second)
        return into(common, common)
    one, two = (conversion(r, k).then(m) for r, k, m in zip(rings, fields, maps, strict=True))
    return one, two
