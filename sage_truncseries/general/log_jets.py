"""Series with logarithms whose powers may rise without end, and one O-term for them all.

They are what the loop computes with: unlike a ``Block`` they have no head, and their products are
cut. The logarithm is one more parameter in the terms, so that all arithmetic is that of one ``Jet``.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import zip_longest
from math import inf

from ..constants.element import Constant
from ..constants.frames import Fraction
from ..constants.generators import Parameter
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, Precision
from ..support.aliases import Number

_LOGARITHM = Parameter.named("the logarithm")  # no name of the user's has a space
_ZERO = Jet.zero(CONSTANTS)


class LogJet:
    """``known + O(x^prec * log(x)^logs)``, where ``known`` is exact."""

    def __init__(self, known: Jet = _ZERO, prec: Precision = inf, logs: int = 0) -> None:
        if prec != inf:
            logs = max(logs, _degree(known[prec]))
            known = known.truncated(prec).known_part()
        self.known, self.prec, self.logs = known, prec, logs

    @classmethod
    def of(cls, jet: Jet, logs: int = 0) -> LogJet:
        """A series times a power of the logarithm."""
        factor = CONSTANTS._of_generator(_LOGARITHM) ** logs
        return cls(jet.known_part().scaled(factor), jet.prec, logs if jet.prec != inf else 0)

    @classmethod
    def of_parts(cls, parts: Sequence[Jet]) -> LogJet:
        """From the known terms that each power of the logarithm multiplies."""
        return sum((cls.of(part.known_part(), k) for k, part in enumerate(parts)), cls())

    @classmethod
    def number(cls, value: Number) -> LogJet:
        return cls(Jet.term(CONSTANTS, value))

    @classmethod
    def big_oh(cls, prec: Precision, logs: int = 0) -> LogJet:
        return cls(_ZERO, prec, logs)

    @cached_property
    def parts(self) -> list[Jet]:
        """What each power of the logarithm multiplies; the last is not zero."""
        terms = map(_by_logarithms, self.known.poly.list())
        columns = zip_longest(*terms, fillvalue=CONSTANTS.zero())
        parts = [Jet.of_list(CONSTANTS, list(column), self.known.shift) for column in columns]
        while parts and not parts[-1].poly:
            parts.pop()
        return parts

    def has_terms(self) -> bool:
        return bool(self.known.poly)

    def is_exact_zero(self) -> bool:
        return not self.known.poly and self.prec == inf

    def first_term(self) -> Precision:
        return self.known.first_term()

    def valuation(self) -> Precision:
        return min(self.first_term(), self.prec)

    def span(self) -> int:
        """From the first known power to the last."""
        return max(int(self.known.poly.degree()), 0)

    def leading_logs(self) -> int:
        """The power of the logarithm in the largest term, known or not."""
        return _degree(self.known.poly[0]) if self.known.poly else self.logs

    def most_logs(self) -> int:
        """The highest power of the logarithm in a known term."""
        return max(map(_degree, self.known.poly), default=0)

    def first_logarithm(self) -> Precision:
        """The first power that has a logarithm, or may have one."""
        return next((n for n, c in self.known.terms() if _degree(c)), self.prec)

    def has_logarithms(self) -> bool:
        """Among the known terms."""
        return self.first_logarithm() < self.prec

    def plain_part(self) -> Jet:
        """The known terms without a logarithm."""
        terms = [next(_by_logarithms(c), c) for c in self.known.poly.list()]
        return Jet.of_list(CONSTANTS, terms, self.known.shift)

    def coefficient(self, power: int, logs: int) -> Constant:
        return self.parts[logs][power] if logs < len(self.parts) else CONSTANTS.zero()

    def terms(self) -> Iterator[tuple[int, int, Constant]]:
        """The power, that of the logarithm, and the coefficient."""
        return ((n, k, c) for k, part in enumerate(self.parts) for n, c in part.terms())

    def known_part(self) -> LogJet:
        return self if self.prec == inf else LogJet(self.known)

    def truncated(self, prec: Precision, logs: int = 0) -> LogJet:
        """Plus ``O(x^prec * log(x)^logs)``."""
        if prec > self.prec or prec == inf:
            return self
        return LogJet(self.known, prec, max(logs, self.logs) if prec == self.prec else logs)

    def cut(self, end: Precision) -> LogJet:
        """Without the terms from this power on; an exact one that has none stays exact."""
        is_short = not self.has_terms() or self.known.shift + self.span() < end
        return self if is_short and self.prec == inf else self.truncated(end)

    def scaled(self, factor: Number) -> LogJet:
        return LogJet(self.known.scaled(factor), self.prec, self.logs) if factor else LogJet()

    def __neg__(self) -> LogJet:
        return LogJet(-self.known, self.prec, self.logs)

    def __add__(self, other: LogJet) -> LogJet:
        if self.is_exact_zero() or other.is_exact_zero():
            return other if self.is_exact_zero() else self
        prec = min(self.prec, other.prec)
        logs = max(term.logs for term in (self, other) if term.prec == prec)
        return LogJet(self.known + other.known, prec, logs)

    def __sub__(self, other: LogJet) -> LogJet:
        return self + -other

    def times(self, other: LogJet, length: Precision, end: Precision = inf) -> LogJet:
        """The product, to so many powers from its first, and below ``end``."""
        if self.is_exact_zero() or other.is_exact_zero():
            return LogJet()
        pairs = (self, other), (other, self)
        ends = [
            (one.prec + two.valuation(), one.logs + two.leading_logs())
            for one, two in pairs
            if one.prec != inf
        ]
        first = self.valuation() + other.valuation()
        if first + self.span() + other.span() >= (end := min(end, first + length)):
            logs = self.leading_logs() + other.leading_logs() if first >= end else 0
            ends.append((max(end, first), logs))
        prec = min((power for power, _ in ends), default=inf)
        logs = max((logs for power, logs in ends if power == prec), default=0)
        # One more term shows the logarithms of the O-term.
        product = self.known.truncated(prec + 1 - other.known.shift) * other.known
        return LogJet(product.known_part(), prec, logs)

    def theta(self, offset: Jet) -> LogJet:
        """``(theta + offset)`` of it, for an exact offset with no positive power."""
        known = self.known
        lowered = Jet.of_list(CONSTANTS, [*map(_lowered, known.poly.list())], known.shift)
        prec = self.prec + min(offset.first_term(), 0)
        return LogJet(known.theta() + offset * known + lowered, prec, self.logs)


def _degree(term: Constant) -> int:
    """In the logarithm. Its highest powers may have coefficients that only look nonzero."""
    frame, top, _ = term._fraction
    if _LOGARITHM not in frame.generators:
        return 0
    if frame.is_generic:
        return max(int(top.degree(frame.variable(_LOGARITHM))), 0)
    return max((k for k, c in enumerate(_by_logarithms(term)) if c), default=0)


def _by_logarithms(term: Constant) -> Iterator[Constant]:
    frame, top, factors = term._fraction
    if _LOGARITHM not in frame.generators:
        yield term
        return
    z = frame.variable(_LOGARITHM)
    for k in range(top.degree(z) + 1):
        yield term._new(Fraction(frame, top.coefficient({z: k}), factors).reduced())


def _lowered(term: Constant) -> Constant:
    """Its derivative by the logarithm."""
    frame, top, factors = term._fraction
    if _LOGARITHM not in frame.generators:
        return CONSTANTS.zero()
    return term._new(Fraction(frame, top.derivative(frame.variable(_LOGARITHM)), factors).reduced())
