"""Everything that differs between Sage versions or reaches past Sage's public interface."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from inspect import signature
from types import FrameType
from typing import Any

from sage.data_structures.stream import Stream_exact, Stream_function, Stream_zero
from sage.rings import lazy_series_ring, qqbar
from sage.rings.polynomial import polynomial_ring
from sage.rings.polynomial.complex_roots import complex_roots
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import FieldElement

from .aliases import Field, Number, Polynomial, Ring, Series
from .interrupts import in_degree, released

UnivariateRing = (
    getattr(polynomial_ring, "PolynomialRing_generic", None)
    or polynomial_ring.PolynomialRing_general
)


def _is_species_series(value: Any) -> bool:
    # Up to Sage 9.6, LazyPowerSeriesRing was an unrelated class of the species code.
    return type(value).__module__ == "sage.combinat.species.series"


def is_lazy_ring(ring: Ring) -> bool:
    names = ("LazyLaurentSeriesRing", "LazyPowerSeriesRing")
    classes = tuple(getattr(lazy_series_ring, n) for n in names if hasattr(lazy_series_ring, n))
    return isinstance(ring, classes) or _is_species_series(ring)


def lazy_variable(ring: Ring) -> str | None:
    """The name of the variable of a lazy series ring; None if there are several."""
    if _is_species_series(ring):
        return str(ring._name or "x")
    return str(ring.variable_name()) if len(ring.variable_names()) == 1 else None


@lru_cache(maxsize=256)
def _class_names(cls: Any) -> frozenset[str]:
    return frozenset(base.__name__ for base in cls.__mro__)


def _is_a(value: Any, class_name: str) -> bool:
    # By name, for classes that have moved between modules.
    cls: Any = type(value)
    return class_name in _class_names(cls)


def is_rational_function_field(ring: Ring) -> bool:
    return _is_a(ring, "RationalFunctionField")


def is_laurent_polynomial_ring(ring: Ring) -> bool:
    return _is_a(ring, "LaurentPolynomialRing_univariate")


def is_ore_ring(ring: Ring) -> bool:
    """Sage's own Ore polynomials, or those of the package ore_algebra."""
    return _is_a(ring, "OrePolynomialRing") or _is_a(ring, "OreAlgebra_generic")


def is_notebook(display: Any) -> bool:
    return _is_a(display._backend, "BackendIPythonNotebook")


def is_displaying() -> bool:
    """Whether Sage is writing the value of an input at the prompt."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__") != "sage.repl.display.pretty_print":
        frame = frame.f_back
    return frame is not None


def lazy_terms(series: Series) -> tuple[Callable[[int], Number], int]:
    """The coefficient function of a lazy series, and an index below which it is zero."""
    if _is_species_series(series):
        return series.coefficient, 0
    return series.__getitem__, int(series._coeff_stream._approximate_order)


def stream_of(series: Series) -> Any:
    return series._coeff_stream


def is_lazy_zero(series: Series) -> bool:
    return isinstance(series._coeff_stream, Stream_zero)


def lazy_as_fraction(series: Series, x: Polynomial) -> Any:
    """The rational function that Sage knows a lazy series to be, or None."""
    stream = getattr(series, "_coeff_stream", None)
    if isinstance(stream, Stream_zero):
        return x.parent().zero()
    if not isinstance(stream, Stream_exact):
        return None
    head = x.parent()(list(stream._initial_coefficients)) * x ** stream.order()
    if not stream._constant:
        return head
    return head + x.parent()(stream._constant) * x**stream._degree / (1 - x)


class FunctionStream(Stream_function):
    """The terms of a lazy Laurent series, from a function that is kept as it was given."""

    def __init__(self, field: Field, function: Callable[[int], Number], start: int) -> None:
        self.field, self.function = field, function
        if "ring" in signature(Stream_function.__init__).parameters:
            super().__init__(function, field, True, start)
        else:
            super().__init__(function, True, start)

    def series(self, name: str) -> Series:
        ring = lazy_series_ring.LazyLaurentSeriesRing(self.field, name)
        return ring.element_class(ring, self)


def function_behind(series: Series) -> Any:
    """The function of a lazy series that came from a ``FunctionStream``, or None."""
    stream = getattr(series, "_coeff_stream", None)
    return stream.function if isinstance(stream, FunctionStream) else None


def recursive_stream_state(value: Any) -> dict | None:
    """For a lazy series defined by recursion, such as ``exp``: a state that can be pickled."""
    if not _is_a(value, "Stream_uninitialized") or getattr(value, "_target", None) is None:
        return None
    return {name: entry for name, entry in vars(value).items() if name not in ("_iter", "_cache")}


def restart_recursive_stream(stream: Any, state: dict) -> None:
    vars(stream).update(state, _cache=[])
    stream._iter = stream.iterate_coefficients()


class _UnenclosedNumber(qqbar.AlgebraicNumber):
    """An exact element of QQbar whose numerical enclosure is computed when first used.

    Sage computes one for each new element, which takes longer than solving for that term.
    """

    @classmethod
    def of(cls, description: Any) -> _UnenclosedNumber:
        number = cls.__new__(cls)
        FieldElement.__init__(number, QQbar)
        number._descr = description
        return number

    def __bool__(self) -> bool:
        return "_value" not in vars(self) or bool(super().__bool__())  # ``of`` takes no rational

    @cached_property
    def _value(self) -> Any:
        return qqbar.AlgebraicNumber(self._descr)._value


def _union(generator: Any, number: Number) -> Any:
    """The generator of a field that also holds the number. PARI may take any time for it."""
    is_exact = isinstance(number._descr, qqbar.ANExtensionElement)
    other = number._descr._generator if is_exact else released(number._exact_field)
    if other is generator:
        return generator
    degree = generator.field().degree() * other.field().degree()
    return in_degree(degree, generator.union, other)


class AlgebraicRoot:
    """A number field whose generator is a chosen complex root: QQbar's own exact form.

    Going through it converts an element in microseconds, where a ring homomorphism would build
    an expression tree to be made exact again later.
    """

    def __init__(self, generator: Any) -> None:
        self._generator = generator
        self.field = generator.field()

    @classmethod
    def containing(cls, numbers: Iterable[Number]) -> AlgebraicRoot:
        generator = qqbar.qq_generator
        for number in numbers:
            if not isinstance(number._descr, qqbar.ANRational):
                generator = _union(generator, number)
        return cls(generator)

    @classmethod
    def all_of(cls, field: Field) -> list[AlgebraicRoot]:
        """The embeddings of a field whose polynomial is monic and integral."""
        polynomial = qqbar.QQx(field.polynomial().list())
        roots = in_degree(field.degree(), complex_roots, polynomial)
        intervals = [qqbar.conjugate_shrink(box) for box, _ in roots]
        return [
            cls(qqbar.AlgebraicGenerator(field, qqbar.ANRoot(polynomial, box))) for box in intervals
        ]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AlgebraicRoot) and self._generator is other._generator

    def __hash__(self) -> int:
        return id(self._generator)

    def is_real(self) -> bool:
        return not self._generator.is_complex()

    def pull(self, number: Number) -> Number:
        if isinstance(number._descr, qqbar.ANRational):
            return self.field(number._descr._value)
        if _union(self._generator, number) is self._generator:
            return self._generator(number._exact_value())
        # The number lies in this field, but Sage holds it in a larger one.
        push = self.pusher()
        return next(r for r, _ in number.minpoly().roots(self.field) if push(r) == number)

    def pusher(self, target: Field = QQbar) -> Callable[[Number], Number]:
        """The embedding into QQbar or AA, as a function."""
        wrap = qqbar.AlgebraicNumber if target is QQbar else qqbar.AlgebraicReal
        generator, rational = self._generator, qqbar.ANRational
        if self.field is QQ:
            return lambda value: wrap(rational(value))
        if self.field.polynomial().list() == [1, 0, 1]:
            # Gaussian rationals print exactly when they use Sage's own generator.
            sign = 1 if generator.root_as_algebraic().imag() > 0 else -1
            return lambda value: QQbar(qqbar.QQbar_I_nf([value[0], sign * value[1]]))

        def push(value: Number) -> Number:
            if value.is_rational():
                return wrap(rational(value[0]))
            description = qqbar.ANExtensionElement(generator, value)
            return _UnenclosedNumber.of(description) if target is QQbar else wrap(description)

        return push
