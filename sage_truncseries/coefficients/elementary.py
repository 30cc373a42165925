"""Functions of a jet that need no differentiation: by FLINT, a recurrence, or known terms."""

from __future__ import annotations

from collections.abc import Callable

from sage.arith.misc import binomial, factorial
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants.fields import jet_ring
from ..kernels.jets import Jet, in_working_field
from ..support.aliases import Number, Polynomial
from ..support.interrupts import on_series


def _by_terms(term: Callable[..., Number]) -> Callable[..., Polynomial]:
    return lambda length, *index: jet_ring(QQ)([term(ZZ(n), *index) for n in range(length)])


def _by_flint(method: str) -> Callable[[int], Polynomial]:
    return lambda length: on_series(length, getattr(jet_ring(QQ).gen(), method), length)


def _reciprocal(method: str) -> Callable[[int], Polynomial]:
    return lambda length: on_series(length, _by_flint(method)(length).inverse_series_trunc, length)


def _bessel(sign: int) -> Callable[..., Polynomial]:
    def term(n: Number, index: int) -> Number:
        k, odd = (n - abs(index)).quo_rem(2)
        if k < 0 or odd:
            return 0
        return ZZ(sign) ** (k + min(index, 0)) / (2**n * factorial(k) * factorial(n - k))

    return _by_terms(term)


def _elliptic(n: Number) -> Number:
    return (binomial(2 * n, n) / 4**n) ** 2


FLINT = {name: f"_{name}_series" for name in "exp sin cos tan sinh cosh tanh".split()}
FLINT |= {f"arc{name}": f"_a{name}_series" for name in "sin tan sinh tanh".split()}

# Taylor polynomials at 0, by Sage's names; they take a length and any integer index. Sage's
# derivatives of the later ones are 0/0 there. Those in BY_THEIR_VALUE are still to be multiplied
# by the function's value.
AT_ZERO: dict[str, Callable[..., Polynomial]] = {
    **{name: _by_flint(method) for name, method in FLINT.items()},
    "sec": _reciprocal("_cos_series"),
    "sech": _reciprocal("_cosh_series"),
    "bessel_J": _bessel(-1),
    "bessel_I": _bessel(1),
    "lambert_w": _by_terms(lambda n: n and (-n) ** (n - 1) / factorial(n)),
    "sin_integral": _by_terms(lambda n: n % 2 and (-1) ** (n // 2) / (n * factorial(n))),
    "sinh_integral": _by_terms(lambda n: n % 2 and 1 / (n * factorial(n))),
    "polylog": _by_terms(lambda n, weight: n and n ** (-weight)),
    "elliptic_kc": _by_terms(_elliptic),
    "elliptic_ec": _by_terms(lambda n: _elliptic(n) / (1 - 2 * n)),
}
BY_THEIR_VALUE = ("elliptic_kc", "elliptic_ec")


def compose(terms: Callable[[int], Jet], inner: Jet, prec: int) -> Jet:
    """``sum(terms(k) * inner^k)`` to ``O(x^prec)`` at most; ``inner`` has positive valuation."""
    inner = inner.truncated(max(prec, 1))
    step = inner.valuation()
    total = Jet.zero(inner.field, 0)
    for k in reversed(range(-(-prec // step))):
        total = (total * inner + terms(k)).truncated(prec - k * step)
    return total.truncated(prec)


def substituted_in(taylor: Callable[[int], list[Number]], inner: Jet, prec: int) -> Jet:
    """As ``compose``, where ``taylor(n)`` lists the first n terms, which are numbers."""
    field, step = inner.field, inner.truncated(max(prec, 1)).valuation()
    outer = Jet.of_list(field, taylor(max(-(-prec // step), 1)))
    if inner.poly.degree() == 0 and inner.prec >= prec:
        return outer.substituted(inner.poly[0], inner.shift).truncated(prec)
    return compose(lambda k: Jet.term(field, outer[k]), inner, prec)


def _slopes(inner: Jet, prec: int) -> list[tuple[int, Number]]:
    return list(inner.truncated(prec).theta().terms())


def _convolved(slopes: list[tuple[int, Number]], terms: list[Number]) -> Number:
    """The next term of the series whose derivative is ``terms`` times that of the inner one."""
    n = len(terms)
    return sum((c * terms[n - k] for k, c in slopes if k <= n), terms[0] * 0) / n


@in_working_field
def exponential(inner: Jet, prec: int) -> Jet:
    """``exp(inner)``, for a positive valuation."""
    prec = min(prec, inner.prec)
    if inner.field is QQ:
        return by_flint("exp", inner, prec)
    slopes, terms = _slopes(inner, prec), [inner.field.one()]
    while len(terms) < prec:
        terms.append(_convolved(slopes, terms))
    return Jet.of_list(inner.field, terms, 0, prec)


@in_working_field
def sine_and_cosine(inner: Jet, prec: int, hyperbolic: bool) -> tuple[Jet, Jet]:
    """For a positive valuation. The cosine feels the O-term only through the square."""
    odd, even = min(prec, inner.prec), min(prec, inner.prec + inner.valuation())
    if inner.field is QQ:
        suffix = "h" * hyperbolic
        return by_flint("sin" + suffix, inner, odd), by_flint("cos" + suffix, inner, even)
    field, slopes = inner.field, _slopes(inner.known_part(), even)
    sines, cosines = [field.zero()], [field.one()]
    while len(sines) < even:
        sine, cosine = _convolved(slopes, cosines), _convolved(slopes, sines)
        sines.append(sine)
        cosines.append(cosine if hyperbolic else -cosine)
    return Jet.of_list(field, sines, 0, odd), Jet.of_list(field, cosines, 0, even)


def by_flint(name: str, inner: Jet, prec: int) -> Jet:
    """Of the known part of a rational jet with positive valuation."""
    whole = inner.truncated(prec)
    if not whole.poly:  # FLINT's wrappers give 0 for any function of 0
        return Jet.of_list(QQ, [int(name in ("exp", "cos", "cosh"))], 0, prec)
    return Jet(on_series(prec, getattr(whole.poly.shift(whole.shift), FLINT[name]), prec), 0, prec)


@in_working_field
def logarithm(unit: Jet, prec: int) -> Jet:
    """The logarithm of a jet of valuation 0, without its constant term."""
    unit = unit.truncated(prec)
    if unit.field is QQ:
        series = (unit.poly / unit.poly[0])._log_series
        return Jet(on_series(unit.prec, series, max(unit.prec, 1)), 0, unit.prec)
    slopes = unit.theta() * unit.inverse(prec)
    terms = [slopes[n] / n for n in range(1, unit.prec)]
    return Jet.of_list(unit.field, terms, 1, unit.prec)


@in_working_field
def unit_power(unit: Jet, exponent: Number, prec: int) -> Jet:
    """``(unit/unit(0))^exponent``, for a jet of valuation 0."""
    field, prec = unit.field, min(prec, unit.prec)
    if field is QQ and unit.poly.degree() > 1:
        return exponential(logarithm(unit, prec).scaled(exponent), prec)
    later = list(unit.truncated(prec).scaled(~unit[0]).from_power(1).terms())
    terms = [field.one()]
    for n in range(1, prec):
        products = (c * ((exponent + 1) * k - n) * terms[n - k] for k, c in later if k <= n)
        terms.append(sum(products, field.zero()) / n)
    return Jet.of_list(field, terms, 0, prec)
