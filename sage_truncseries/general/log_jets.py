"""Series with logarithms whose powers may rise without end, and one O-term for them all.

They are what the loop computes with: unlike a ``Block`` they have no head, and their products are cut.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from math import inf

from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import add_lists


class LogJet:
    """``sum(parts[k] * log(x)^k) + O(x^prec * log(x)^logs)``, over the symbolic constants.

    The parts are exact, and the last one is not zero.
    """

    __slots__ = ("logs", "parts", "prec")

    def __init__(self, parts: Sequence[Jet] = (), prec: Precision = inf, logs: int = 0) -> None:
        kept = list(parts)
        if prec != inf:
            logs = max([logs, *(k for k, part in enumerate(kept) if part[prec])])
            kept = [part.truncated(prec).known_part() for part in kept]
        while kept and not kept[-1].poly:
            kept.pop()
        self.parts, self.prec, self.logs = kept, prec, logs

    @classmethod
    def of(cls, jet: Jet, logs: int = 0) -> LogJet:
        """A series times a power of the logarithm."""
        return cls([*[Jet.zero(CONSTANTS)] * logs, jet.known_part()], jet.prec, logs)

    @classmethod
    def number(cls, value: object) -> LogJet:
        return cls([Jet.term(CONSTANTS, value)])

    def is_exact_zero(self) -> bool:
        return not self.parts and self.prec == inf

    def first_term(self) -> Precision:
        return min((part.first_term() for part in self.parts), default=inf)

    def valuation(self) -> Precision:
        return min(self.first_term(), self.prec)

    def leading_logs(self) -> int:
        """The power of the logarithm in the largest term, known or not."""
        first = self.first_term()
        present = (k for k, part in enumerate(self.parts) if part.first_term() == first)
        return max(present, default=self.logs)

    def first_logarithm(self) -> Precision:
        """The first power that has a logarithm, or may have one."""
        return min([self.prec, *(part.first_term() for part in self.parts[1:])])

    def plain_part(self) -> Jet:
        """The known terms without a logarithm."""
        return self.parts[0] if self.parts else Jet.zero(CONSTANTS)

    def coefficient(self, power: int, logs: int) -> Constant:
        return self.parts[logs][power] if logs < len(self.parts) else CONSTANTS.zero()

    def terms(self) -> Iterator[tuple[int, int, Constant]]:
        """The power, that of the logarithm, and the coefficient."""
        return ((n, k, c) for k, part in enumerate(self.parts) for n, c in part.terms())

    def known_part(self) -> LogJet:
        return LogJet(self.parts)

    def truncated(self, prec: Precision, logs: int = 0) -> LogJet:
        """Plus ``O(x^prec * log(x)^logs)``."""
        if prec > self.prec or prec == inf:
            return self
        return LogJet(self.parts, prec, max(logs, self.logs) if prec == self.prec else logs)

    def cut(self, end: Precision) -> LogJet:
        """Without the terms from this power on; an exact one that has none stays exact."""
        is_short = all(part.shift + part.poly.degree() < end for part in self.parts)
        return self if is_short and self.prec == inf else self.truncated(end)

    def scaled(self, factor: object) -> LogJet:
        if not factor:
            return LogJet()
        return LogJet([part.scaled(factor) for part in self.parts], self.prec, self.logs)

    def __neg__(self) -> LogJet:
        return LogJet([-part for part in self.parts], self.prec, self.logs)

    def __add__(self, other: LogJet) -> LogJet:
        if self.is_exact_zero() or other.is_exact_zero():
            return other if self.is_exact_zero() else self
        prec = min(self.prec, other.prec)
        logs = max(term.logs for term in (self, other) if term.prec == prec)
        return LogJet(add_lists(self.parts, other.parts), prec, logs)

    def __sub__(self, other: LogJet) -> LogJet:
        return self + -other

    def times(self, other: LogJet, length: Precision, end: Precision = inf) -> LogJet:
        """The product, to so many powers from its first, and below ``end``."""
        if self.is_exact_zero() or other.is_exact_zero():
            return LogJet()
        pairs = (self, other), (other, self)
        ends = [(one.prec + two.valuation(), one.logs + two.leading_logs()) for one, two in pairs]
        first = self.valuation() + other.valuation()
        if first + self.span() + other.span() >= (end := min(end, first + length)):
            ends.append(
                (max(end, first), (first >= end) * (self.leading_logs() + other.leading_logs()))
            )
        prec = min(power for power, _ in ends)
        logs = max(logs for power, logs in ends if power == prec)
        if not self.parts or not other.parts:
            return LogJet([], prec, logs)
        zero = Jet.zero(CONSTANTS)

        def product(a: Jet, b: Jet) -> Jet:
            """With one more term, which shows the logarithms of the O-term."""
            if not a.poly or not b.poly or a.shift + b.shift > prec:
                return zero
            return (a.truncated(prec + 1 - b.shift) * b).known_part()

        rows = ([zero] * k + [product(a, b) for b in other.parts] for k, a in enumerate(self.parts))
        return LogJet(reduce(add_lists, rows), prec, logs)

    def span(self) -> Precision:
        """From the first known power to the last."""
        last = max((part.shift + part.poly.degree() for part in self.parts if part.poly), default=0)
        return last - self.first_term() if self.parts else 0

    def theta(self, offset: Jet) -> LogJet:
        """``(theta + offset)`` of it, for an exact offset with no positive power."""
        own = [part.theta() + offset * part if offset.poly else part.theta() for part in self.parts]
        lowered = [part.scaled(k) for k, part in enumerate(self.parts) if k]
        prec = self.prec + min(offset.first_term(), 0)
        return LogJet(add_lists(own, lowered), prec, self.logs)
