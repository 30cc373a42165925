"""Arithmetic of the expressions ``exp(Q) x^e sum w_k log(x)^k``, and of finite sums of them.

One such expression is a *block*; x stands for the local variable. In a sum, no two blocks have a
monomial in common, so a sum vanishes only if each block does.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, reduce
from math import inf, isfinite, lcm

from sage.functions.log import exp, log
from sage.rings.rational_field import QQ

from ..constants.conversions import as_constant
from ..constants.embeddings import FieldMap, conversion, into_common_field
from ..constants.fields import constant_field, has_parameters, integer_value, rational_value
from ..constants.formulas import to_formula
from ..constants.ordering import size
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import add_lists
from ..printing.notation import Plain
from ..support.aliases import Field, Number, Symbolic
from ..support.limits import check_length, check_limit, limits

_FEW_BLOCKS, _TOLERANCE = 8, 1e-13


@dataclass(frozen=True)
class Block:
    """Q and the ``parts`` w_k are in the ``index``-th root of x; e is a power of x itself.

    In an *open* block, as nonlinear equations have them, the powers of the logarithm may rise
    without end. All its parts end together, and that O-term holds for each further one too, and
    for the powers of x between its own.
    """

    index: int
    exponential: Jet
    exponent: Number
    parts: list[Jet]
    is_open: bool = False

    @classmethod
    def of_series(cls, jet: Jet, index: int = 1) -> Block:
        return cls(index, Jet.zero(jet.field), jet.field.zero(), [jet])

    @property
    def field(self) -> Field:
        return self.parts[0].field

    def numbers(self) -> Iterator[Number]:
        yield self.exponent
        for jet in (self.exponential, *self.parts):
            yield from jet.poly

    def with_parts(self, parts: Iterable[Jet]) -> Block:
        return Block(self.index, self.exponential, self.exponent, list(parts), self.is_open)

    def opened(self, is_open: bool = True) -> Block:
        """As an open block, which knows no term past its first O-term."""
        if not is_open or (end := self.precision()) == inf:
            return self
        return replace(self, parts=[part.truncated(end) for part in self.parts], is_open=True)

    def padded(self, count: int) -> list[Jet]:
        """The parts; an open block has at least so many."""
        further = count - len(self.parts) if self.is_open else 0
        return [*self.parts, *[Jet.zero(self.field, self.precision())] * further]

    def is_exact_zero(self) -> bool:
        return all(part.is_exact_zero() for part in self.parts)

    def has_terms(self) -> bool:
        return any(part.poly for part in self.parts)

    def precision(self) -> Precision:
        return min(part.prec for part in self.parts)

    def constant(self) -> Number | None:
        """The number that this is, if it is exactly one."""
        first, *others = self.parts
        if others or first.prec != inf or first.poly.degree() > 0 or self.exponential.poly:
            return None
        return None if self.exponent * self.index + first.shift else first.poly[0]

    def length(self) -> int | None:
        """How many powers of x reach from the first term to the last O-term, if there is one."""
        ends = [part.prec for part in self.parts if part.prec != inf]
        first = min(part.valuation() for part in self.parts)
        return (max(ends) - first) // self.index + 1 if ends else None

    def mapped(self, embedding: FieldMap) -> Block:
        if embedding.function is None:
            return self
        exponential, *parts = (jet.mapped(embedding) for jet in (self.exponential, *self.parts))
        return Block(self.index, exponential, embedding(self.exponent), parts, self.is_open)

    def over_a_field(self) -> Block:
        """Over a field of constants, if the terms are polynomials or symbolic expressions."""
        return self.mapped(conversion(self.field, constant_field(self.field)))

    def in_root(self, index: int) -> Block:
        if index == self.index:
            return self
        check_limit("max_ramification", index, "the common denominator of the powers")
        exponential, *parts = (
            jet.substituted(jet.field.one(), index // self.index)
            for jet in (self.exponential, *self.parts)
        )
        return Block(index, exponential, self.exponent, parts, self.is_open)

    def rebased(self, steps: int) -> Block:
        """The same expression, with so many powers of the root moved from the series into e."""
        if not steps:
            return self
        parts = [part.shifted(-steps) for part in self.parts]
        return replace(self, exponent=self.exponent + QQ((steps, self.index)), parts=parts)

    def normalised(self) -> Block:
        """With the first known term at the power 0 of its series."""
        return self.rebased(min((part.shift for part in self.parts if part.poly), default=0))

    def as_series(self) -> tuple[Jet, int] | None:
        """One series in a root of x, and the index of that root, if this is one."""
        exponent = rational_value(self.exponent)
        if exponent is None or self.exponential.poly or len(self.parts) > 1:
            return None
        block = self.in_root(lcm(self.index, int(exponent.denominator())))
        return block.parts[0].shifted(int(exponent * block.index)), block.index

    def scaled(self, factor: Number) -> Block:
        return self.with_parts(part.scaled(factor) for part in self.parts)

    def __neg__(self) -> Block:
        return self.with_parts(-part for part in self.parts)

    def __mul__(self, other: Block) -> Block:
        first, second = _in_common_root(self, other)
        zero = Jet.zero(first.field)
        rows = (
            [zero] * k + [own * part for part in second.parts] for k, own in enumerate(first.parts)
        )
        exponential = first.exponential + second.exponential
        parts = reduce(add_lists, rows)
        product = Block(first.index, exponential, first.exponent + second.exponent, parts)
        return product.opened(self.is_open or other.is_open).normalised()

    def inverse(self, length: int) -> Block:
        """Of one series with a known term; an exact one gives ``length`` powers of x."""
        block = self.normalised()
        (unit,) = block.parts
        is_cut = unit.prec == inf and unit.poly.degree() > 0
        inverse = unit.inverse(length * self.index if is_cut else inf)
        return Block(self.index, -block.exponential, -block.exponent, [inverse], self.is_open)

    def theta(self) -> Block:
        """x times the derivative."""
        step, field = QQ((1, self.index)), self.field
        logarithmic = self.exponential.theta().scaled(step)
        factor = Jet.of_list(field, logarithmic.poly.list(), logarithmic.shift)
        factor += Jet.term(field, self.exponent)
        own = [part.theta().scaled(step) + factor * part for part in self.parts]
        lowered = [part.scaled(k) for k, part in enumerate(self.parts) if k]
        return self.with_parts(add_lists(own, lowered)).opened(self.is_open)

    def derivative(self, chart: Chart) -> Block:
        """By the user's variable."""
        block = self.theta()
        if chart.at_infinity:
            return replace(block.scaled(-chart.sign), exponent=self.exponent + 1)
        return replace(block, exponent=self.exponent - 1)

    def render(self, style: Plain) -> str:
        # The head comes first, since the first root that is met is the one to get a name.
        head = []
        if self.exponential.poly:
            head.append(style.call("exp", style.series(self.exponential, self.index)))
        if self._is_bare():
            first = self.exponent + QQ((self.precision(), self.index))
            size = style.product(*head, style.power(first), _logarithm(len(self.parts) - 1, style))
            return style.call("O", size)
        head.append(style.power(self.exponent))
        if self.is_one_term() and self.has_head():
            return style.product(style.number(self.parts[0][0]), *head)
        terms = self._by_powers(style) if self.is_open else self._by_logarithms(style)
        return style.product(*head, style.sum(terms)) if terms else "0"

    def has_head(self) -> bool:
        """Whether an exponential or a power stands in front of the series."""
        return bool(self.exponential.poly) or bool(self.exponent)

    def is_one_term(self) -> bool:
        """Whether it is exactly a number times its head."""
        first, *others = self.parts
        return not others and first.prec == inf and not first.shift and first.poly.degree() == 0

    def _is_bare(self) -> bool:
        """Whether it is an O-term that is best written round its head."""
        is_single = self.is_open or (len(self.parts) == 1 and self.precision() == 0)
        return self.has_head() and is_single and not self.has_terms()

    def _by_logarithms(self, style: Plain) -> list[str]:
        terms = []
        for k, part in enumerate(self.parts):
            if not part.is_exact_zero():
                text = style.product(style.series(part, self.index), _logarithm(k, style))
                if style.chart.at_infinity and k % 2:
                    text = text[1:] if text.startswith("-") else f"-{text}"
                terms.append(style.factor(text) if len(self.parts) > 1 else text)
        return terms

    def _by_powers(self, style: Plain) -> list[str]:
        if len(self.parts) == 1:
            return [style.series(self.parts[0], self.index)]

        def term(coefficient: Number | str, n: int, k: int) -> str:
            power = QQ((n, self.index))
            if k and (power > 0) == style.chart.at_infinity and power:  # the power is a denominator
                return term(style.product(signed(coefficient, n), _logarithm(k, style)), n, 0)
            return style.product(style.term(coefficient, power), _logarithm(k, style))

        def signed(coefficient: Number | str, n: int) -> str:
            """As a text; whole powers of -x are written in x."""
            if isinstance(coefficient, str):
                return coefficient
            is_turned = style.chart.sign < 0 and n % (2 * self.index) == self.index
            return style.number(-coefficient if is_turned else coefficient)

        sign, terms = -1 if style.chart.at_infinity else 1, []
        for n in sorted({n for part in self.parts for n, _ in part.terms()}):
            own = {k: w[n] * sign**k for k, w in enumerate(self.parts) if Jet.is_present(w[n])}
            texts = (style.product(signed(c, n), _logarithm(k, style)) for k, c in own.items())
            k = max(own)
            terms.append(term(own[k], n, k) if len(own) == 1 else term(style.sum(texts), n, 0))
        return [*terms, style.call("O", term("1", self.precision(), len(self.parts) - 1))]

    def symbolic(self, chart: Chart) -> Symbolic:
        """The known terms, in the user's variable."""
        base, sign = chart.symbolic_base()
        series = [chart.known_terms(jet, self.index) for jet in self.parts]
        total = sum(part * (sign * log(base)) ** k for k, part in enumerate(series))
        power = base ** (sign * to_formula(self.exponent))
        return exp(chart.known_terms(self.exponential, self.index)) * power * total

    def rank(self) -> tuple:
        """A key to sort by, as in a basis of solutions."""
        terms = [(n / self.index, size(-c)) for n, c in self.exponential.terms()]
        *value, text = size(self.exponent)
        return -terms[0][0] if terms else 0, terms, value, len(text), text


def _logarithm(power: int, style: Plain) -> str:
    """A power of that of the local variable; at infinity, of that of its reciprocal."""
    chart = style.chart
    base = style.power(-QQ.one()) if chart.at_infinity else style.local_variable()
    base = style.product("-1", style.name(chart.name)) if chart.sign < 0 else base
    return style.raised(style.call("log", base), str(power)) if power else "1"


def _in_common_root(first: Block, second: Block) -> tuple[Block, Block]:
    index = lcm(first.index, second.index)
    return first.in_root(index), second.in_root(index)


def over_one_field(
    first: Sequence[Block], second: Sequence[Block]
) -> tuple[Sequence[Block], Sequence[Block]]:
    """The blocks of each sum share a field already."""
    if not first or not second:
        return first, second
    first, second = ([block.over_a_field() for block in side] for side in (first, second))
    one, other = into_common_field(first[0].field, second[0].field)
    return [block.mapped(one) for block in first], [block.mapped(other) for block in second]


def _have_one_exponential(first: Block, second: Block) -> bool:
    one, other = ([*block.exponential.terms()] for block in (first, second))
    return len(one) == len(other) and all(
        n * second.index == m * first.index and a == b
        for (n, a), (m, b) in zip(one, other, strict=True)
    )


def _sample(exponent: Number) -> complex:
    """Its value where the parameters have their sample values; not finite if that is in doubt."""
    is_plain = exponent.parent() is CONSTANTS or has_parameters(exponent.parent())
    ball = as_constant(exponent, CONSTANTS)._ball() if is_plain else None
    return complex(ball.mid()) if ball is not None and ball.rad() < _TOLERANCE**2 else complex(inf)


@lru_cache(maxsize=2**14)
def _may_be_rational(one: complex, other: complex, denominator: int) -> bool:
    """False if the difference is plainly no fraction with a denominator up to this one."""
    gap, tolerance = one - other, _TOLERANCE * (1 + abs(one) + abs(other))
    if not isfinite(tolerance):
        return True
    return abs(gap - Fraction(gap.real).limit_denominator(denominator)) <= tolerance


def _merged(first: Block, second: Block) -> Block | None:
    """The sum as one block, if they have monomials in common."""
    if not _have_one_exponential(first, second):
        return None
    if first.is_open or second.is_open:  # its O-term stands for terms of any rational power
        if (distance := rational_value(second.exponent - first.exponent)) is not None:
            first = first.in_root(lcm(first.index, int(distance.denominator())))
    gap = integer_value((second.exponent - first.exponent) * lcm(first.index, second.index))
    if gap is None:
        return None
    low, high = _in_common_root(first, second) if gap >= 0 else _in_common_root(second, first)
    if low.precision() == inf:
        check_length(abs(gap))
    count = max(len(low.parts), len(high.parts))
    parts = add_lists(low.padded(count), [part.shifted(abs(gap)) for part in high.padded(count)])
    return low.with_parts(parts).opened(low.is_open or high.is_open)


def collected(blocks: Iterable[Block], is_sorted: bool = True) -> list[Block]:
    """Blocks over one field, as a sum in normal form; unless it is sorted, in the order given."""
    kept: list[tuple[int, Block]] = []
    waiting = list(enumerate(blocks))[::-1]
    # Subtracting each exponent from each other one would cost more than all the arithmetic.
    is_long = len(waiting) > _FEW_BLOCKS and waiting[0][1].field is not QQ
    samples = {k: _sample(block.exponent) for k, block in waiting} if is_long else {}
    finest = max(limits.max_ramification, lcm(*(block.index for _, block in waiting)))
    while waiting:
        number, block = waiting.pop()
        for place, (first, known) in enumerate(kept):
            if is_long and not _may_be_rational(samples[first], samples[number], finest**2):
                continue
            if (total := _merged(known, block)) is not None:
                del kept[place]
                waiting.append((min(first, number), total))  # in a finer root, it may meet others
                break
        else:
            parts = list(block.parts)
            while parts and parts[-1].is_exact_zero():
                parts.pop()
            kept += [(number, block.with_parts(parts))] if parts else []
    if len(kept) > 1:
        kept.sort(key=lambda entry: entry[1].rank() if is_sorted else entry[0])
    return [block for _, block in kept]


def as_one_block(blocks: Sequence[Block]) -> Block | None:
    """In a finer root if need be; None if the exponential parts or the exponents forbid it."""
    if len(blocks) == 1:
        return blocks[0]
    gaps = [rational_value(block.exponent - blocks[0].exponent) for block in blocks]
    index = 1
    for block, gap in zip(blocks, gaps, strict=True):
        if gap is None or not _have_one_exponential(block, blocks[0]):
            return None
        index = lcm(index, block.index, int(gap.denominator()))
    return next(iter(collected(block.in_root(index) for block in blocks)), None)
