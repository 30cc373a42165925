"""The first terms of some solutions, with the free constants in them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from math import gcd, inf, lcm
from typing import Any

from sage.rings.rational_field import QQ

from ..coefficients.singular_terms import NeedsRoot
from ..constants.element import Constant
from ..constants.embeddings import FieldMap
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..storage import stored
from ..support.aliases import Number
from .cases import Case


def finer(jet: Jet, factor: int) -> Jet:
    """In a root of its variable; the next term may have any power above the last known one."""
    return jet.substituted(jet.field.one(), factor).truncated((jet.prec - 1) * factor + 1)


def coarser(jet: Jet, factor: int) -> Jet:
    """In a power of its variable."""
    if factor == 1:
        return jet
    if (step := gcd(factor, *(n for n, _ in jet.terms()))) < factor:
        raise NeedsRoot(factor // step)
    prec = jet.prec if abs(jet.prec) == inf else -(-jet.prec // factor)
    return Jet.of_list(jet.field, jet.poly.list()[::factor], jet.shift // factor, prec)


def with_term(jet: Jet, coefficient: Constant, power: int) -> Jet:
    """Known up to this term, with none between."""
    return (jet.known_part() + Jet.term(CONSTANTS, coefficient, power)).truncated(power + 1)


@stored("beginning")
@dataclass(frozen=True, kw_only=True)
class Beginning(Case):
    """A series for each unknown, in the ``root``-th root of the local variable; the equations
    themselves need the ``least_root``. The precision is infinite for a whole solution, and minus
    infinity if nothing is known.

    Once the linearisation is ``settled``, that has the lengths that settle it. The later terms are
    then those of the equations without their O-terms.
    """

    series: tuple[Jet, ...]
    root: int = 1
    least_root: int = 1
    settled: tuple[int, ...] | None = None
    rounds: int = 0  # in which terms were added by the search for leading terms

    def _state(self) -> tuple:
        case = self.free, [*self.nonzero.values()], self.fixed, self.equations, self.keeps_equations
        return self.series, self.root, self.least_root, self.settled, self.rounds, *case

    @classmethod
    def _from_state(cls, *state: Any) -> Beginning:
        names = "series root least_root settled rounds free nonzero fixed equations keeps_equations"
        fields = dict(zip(names.split(), state, strict=True))
        return cls(**{**fields, "nonzero": {str(n): n for n in fields["nonzero"]}})

    @property
    def key(self) -> Hashable:
        """Equal for cases that are written alike."""
        terms = tuple((y.prec, *((n, c._key()) for n, c in y.terms())) for y in self.series)
        equations = tuple(g._key() for g in self.equations)
        return terms, self.root, self.settled, self.free, frozenset(self.nonzero), equations

    def mapped(self, put: FieldMap) -> Beginning:
        return replace(self, series=tuple(y.mapped(put) for y in self.series))

    @property
    def ball(self) -> list[Jet]:
        """The terms from which the linearisation is computed."""
        lengths = self.settled or [inf] * len(self.series)
        return [self.reduced_jet(y.truncated(n)) for y, n in zip(self.series, lengths, strict=True)]

    @property
    def last_powers(self) -> list[Number | None]:
        """Of the local variable, up to which each series is known; None for no bound."""
        return [None if abs(y.prec) == inf else QQ((y.prec - 1, self.root)) for y in self.series]

    @property
    def spare_root(self) -> int:
        """The factor of the root that neither the terms nor the equations need."""
        return gcd(self.root // self.least_root, *(n for y in self.series for n, _ in y.terms()))

    def ramified(self, factor: int) -> Beginning:
        settled = self.settled and tuple((n - 1) * factor + 1 for n in self.settled)
        series = tuple(finer(y, factor) for y in self.series)
        return replace(self, series=series, root=self.root * factor, settled=settled)

    def with_terms(self, terms: Mapping[int, tuple[Number, Constant]]) -> Beginning:
        """For some unknowns, the next power of the local variable and its coefficient."""
        root = lcm(self.root, *(int(power.denominator()) for power, _ in terms.values()))
        series = list(self.ramified(root // self.root).series)
        for place, (power, c) in terms.items():
            series[place] = with_term(series[place], c, int(power * root))
        longer = replace(self, series=tuple(series), root=root)
        spare = gcd(longer.spare_root, *(y.prec - 1 for y in series if abs(y.prec) != inf))
        return replace(longer, series=tuple(coarser(y, spare) for y in series), root=root // spare)
