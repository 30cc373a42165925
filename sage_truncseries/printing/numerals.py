"""Exact text for algebraic numbers and symbolic constants, in any notation."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from sage.arith.misc import gcd
from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..constants.conversions import constant_without_floats
from ..constants.element import Constant
from ..constants.frames import Frame
from ..constants.generators import Generator, Parameter
from ..constants.ordering import maple_roots
from ..constants.powers import Power
from ..constants.radicals import Presentation, Radical
from ..constants.roots import Root
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import Named, Value
from ..support.algebraic_roots import AlgebraicRoot
from ..support.aliases import Number, Polynomial, Symbolic
from ..support.interrupts import text_of
from .root_names import EULER, UNKNOWN, RootNames, approximation, digits_that_tell_apart

if TYPE_CHECKING:
    from .plain import Plain

_LONGEST_TIDIED = 60  # terms; cancelling by the relations of roots is slow for longer numerators
_DIGITS_FOR_MAPLE = 15


class Numerals:
    """What one style remembers while it writes: each root, field and function is worked out once."""

    def __init__(self, style: Plain) -> None:
        self.style = style
        self._names: RootNames | None = None
        self._has_seen_point = False
        self._known: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def with_names(self, render: Callable[[Plain], str], taken: Iterable[str]) -> str:
        self._names = RootNames()
        return self._names.finished(render(self.style), self.style, taken)

    def negated_point(self) -> str:
        return self._once("point", lambda: self.style.number(-(self.style.chart.point or 0)))

    def algebraic(self, value: Number, is_wanted: bool = False) -> str:
        """An element of QQbar or AA."""
        style, root = self.style, AlgebraicRoot.containing([value])
        element = root.pull(value)
        if root.field is QQ or element.is_rational():
            return style.number(QQ(element))
        if not self._has_seen_point:  # if the point needs a root, it is that root itself
            self._has_seen_point = True
            if parent(style.chart.point) in (AA, QQbar):
                self.algebraic(style.chart.point, is_wanted=True)
        field: Presentation = self._once(root, lambda: Presentation(root))
        if (terms := field.in_radicals(element)) is not None:
            texts = (self._once(r, partial(self._radical, r)) for _, r in terms)
            return style.sum(map(style.multiple, (c for c, _ in terms), texts))
        if self._names is None and not style.exact:
            return style.as_sage_does(value)
        generator, coefficients = field.in_generator(element, is_wanted)
        name = self._once((root, *generator.list()), lambda: self._root(field, generator))
        powers = self._once(
            (name, len(coefficients)),
            lambda: ["1", *(style.raised(name, str(k)) for k in range(1, len(coefficients)))],
        )
        return style.sum(map(style.multiple, coefficients[::-1], powers[::-1]))

    def _radical(self, radical: Radical) -> str:
        radicand, exponent, turn = radical
        real = self._raised(str(radicand), exponent) if exponent else "1"
        return self.style.product(real, self._raised("-1", turn) if turn else "1")

    def _raised(self, base: str, exponent: Number) -> str:
        """To a rational power."""
        if 2 * exponent == 1:
            return self.style.imaginary_unit if base == "-1" else self.style.call("sqrt", base)
        return self.style.raised(base, str(exponent))

    def _root(self, field: Presentation, generator: Number) -> str:
        style, polynomial = self.style, field.polynomial(generator)
        value = QQbar(field.root.pusher()(generator))
        if self._names is None:
            index = maple_roots(polynomial).index(value) + 1
            return style.call("RootOf", style.polynomial(polynomial, ["_Z"]), f"index = {index}")
        digits = digits_that_tell_apart(polynomial)
        near = approximation(ComplexField(4 * digits + 12)(value), digits, style)
        return self._names.mark(style.polynomial(polynomial, [UNKNOWN]), near, True)

    def read(self, formula: Symbolic) -> Constant | None:
        """A symbolic expression as a constant, unless it is not exact."""

        def once(part: Symbolic) -> Constant:
            return self._once(("leaf", text_of(part), hash(part)), lambda: CONSTANTS(part))

        try:
            return constant_without_floats(formula, once)
        except (TypeError, ValueError, ArithmeticError):
            return None

    def constant(self, value: Constant) -> str:
        """A polynomial in its generators, or one over a factored denominator."""
        style = self.style
        is_short = value._fraction.top.number_of_terms() <= _LONGEST_TIDIED
        frame, top, factors = (value._cancelled() if is_short else value)._fraction
        if not factors:
            return self._sum(self._terms(frame, top))
        scale, below = QQ.one(), []
        for factor, power in factors.items():
            content, text = self._once((frame, factor), partial(self._primitive, frame, factor))
            scale /= content**power
            if factor.is_monomial():
                below.append(self._power(frame.used([factor])[0], power * int(factor.degree())))
            else:
                below.append(style.raised(text, str(power)))
        terms = self._terms(frame, top * scale)
        common = gcd([c for c, _ in terms]).denominator()
        below.sort(key=lambda text: (style.factor(text) != text or text[0] in "(\\", text))
        bottom = style.product(str(common), *below)
        return style.quotient(self._sum((c * common, powers) for c, powers in terms), bottom)

    def _primitive(self, frame: Frame, polynomial: Polynomial) -> tuple[Number, str]:
        """A number, and the text with coprime integers and a positive start that it multiplies."""
        terms = self._terms(frame, polynomial)
        content = gcd([c for c, _ in terms]).abs() * terms[0][0].sign()
        return content, self._sum((c / content, powers) for c, powers in terms)

    def _sum(self, terms: Iterable[tuple[Number, list[str]]]) -> str:
        return self.style.sum(self.style.product(self.style.number(c), *f) for c, f in terms)

    def _terms(self, frame: Frame, polynomial: Polynomial) -> list[tuple[Number, list[str]]]:
        """Highest degree first; the order is by the text, and not by the order of the frame."""
        order = self._once(frame, lambda: self._order(frame))
        rows = []
        for monomial, coefficient in frame.terms(polynomial):
            powers = sorted((order[generator], k, generator) for generator, k in monomial)
            degree = sum(k for _, k, generator in powers if not generator.is_algebraic)
            key = -degree, bool(powers) and not degree, [(place, -k) for place, k, _ in powers]
            rows.append((key, coefficient, [self._power(g, k) for _, k, g in powers]))
        return [row[1:] for row in sorted(rows, key=lambda row: row[0])]

    def _order(self, frame: Frame) -> dict[Generator, int]:
        """Numbers, then parameters, then the rest."""

        def key(generator: Generator) -> tuple:
            is_number = generator.is_algebraic or isinstance(generator, Named)
            return not is_number, not generator.is_parameter, _label(generator)

        return {g: place for place, g in enumerate(sorted(frame.generators, key=key))}

    def _power(self, generator: Generator, power: int) -> str:
        return self._once((generator, power), lambda: self._new_power(generator, power))

    def _new_power(self, generator: Generator, power: int) -> str:
        style = self.style
        if isinstance(generator, Power):
            exponent = generator.unit * QQ((power, generator.index))
            rational = exponent._rational()
            text = self.constant(exponent) if rational is None else str(rational)
            if generator.base is None:
                return style.call("exp", text) if self._names is None else style.raised(EULER, text)
            base = self.constant(generator.base)
            return style.raised(base, text) if rational is None else self._raised(base, rational)
        if power > 1:
            return style.raised(self._power(generator, 1), str(power))
        if isinstance(generator, Parameter):
            return generator.name if generator.name == "pi" else style.name(generator.name)
        if isinstance(generator, Named):
            return style.constant(generator.expression)
        if isinstance(generator, Value):
            return style.applied(generator.function, [*map(self.constant, generator.arguments)])
        assert isinstance(generator, Root)
        if generator.is_algebraic:
            return self.algebraic(generator.algebraic(), is_wanted=True)
        return self._symbolic_root(generator)

    def _symbolic_root(self, root: Root) -> str:
        style, texts = self.style, [*map(self.constant, root.relation)]
        if self._names is None and not style.has_root_of:
            return style.call("root_of", str(root.position), *texts)
        unknown = "_Z" if self._names is None else UNKNOWN
        polynomial = style.sum(
            style.product(text, style.raised(unknown, str(k)) if k else "1")
            for k, text in reversed(list(enumerate([*texts, "1"])))
            if text != "0"
        )
        is_number = all(c._is_number() for c in root.relation)
        place = str(root.position + 1)
        if is_number:
            place = approximation(root.ball(128).mid(), _DIGITS_FOR_MAPLE, style)
        if self._names is None:
            return style.call("RootOf", polynomial, place if is_number else f"index = {place}")
        return self._names.mark(polynomial, place, is_number)


def _label(generator: Generator) -> str:
    """A text to sort by, which gives no root a name."""
    if isinstance(generator, Root):
        return f"root {len(generator.relation)} {generator.position}"
    if isinstance(generator, Value):
        name, orders = generator.function.name, generator.function.orders
        return f"{name} {len(orders)} {orders} {generator.arguments}"
    if isinstance(generator, Power):  # before those, but a power of -1 comes last
        is_unit = generator.base is not None and generator.arguments[0]._fraction.top == -1
        return f"{'~' * is_unit} 0 () {generator.arguments}"
    return text_of(generator.symbolic())
