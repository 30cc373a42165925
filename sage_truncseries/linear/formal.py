"""Regular and exponential-logarithmic solutions of an equation, as results.

The Newton polygon gives the exponential parts, and dividing one out leaves an equation whose regular
solutions come from the indicial roots. Each is computed once for all its conjugates, and cut where
an O-term first reaches it.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("x^2*y'' + (3*x - 1)*y' + y", top=2)
    [1 + x + 2*x^2 + O(x^3), exp(-1/x)*x^(-1)*(1 + O(x^3))]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..coefficients.singular_terms import Head
from ..constants.conversions import names_in
from ..constants.embeddings import FieldMap
from ..constants.fields import parameter_names
from ..kernels.chart import Chart
from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import LogSeries
from ..solutions.formal import FormalSolution, Origin
from ..solutions.formal_basis import FormalSolutions
from ..solutions.source import Source
from ..solutions.undetermined import Undetermined
from ..support.aliases import Number
from ..support.limits import top_or_default
from .common_solutions import common_solutions
from .conjugates import Conjugate, conjugates
from .equation import RHS, Equation, Literal
from .frobenius import Pinned, particular_solution, pinned_solutions
from .newton import OpenPart, branches
from .stops import certain_terms, literal_series


@dataclass(frozen=True)
class Member:
    """One basis solution. With ``exact``, those terms solve every prolongation and are all of it."""

    pinned: Pinned
    conjugate: Conjugate
    exact: LogSeries | None = None

    def cap(self, top: int | None) -> Precision:
        pinned, equation = self.pinned, self.pinned.equation
        if top is None and (
            0 in equation.tails or (pinned.is_particular and RHS in equation.data.precisions)
        ):
            return inf
        length = equation.ramification * (top_or_default(top) + 1)
        return max(length + (0 if pinned.is_particular else pinned.start), pinned.resonance_end)

    def terms(self, cap: Precision) -> LogSeries:
        if self.exact is None:
            return certain_terms(self.pinned, cap)
        return [part.truncated(cap) for part in self.exact]

    @property
    def log(self) -> int:
        """The power of the logarithm at the pinned position."""
        return max(self.pinned.power, 0)

    def solution(self, chart: Chart, terms: LogSeries, origin: Origin | None) -> FormalSolution:
        block = self.conjugate.block(terms, self.pinned.start, self.log)
        return FormalSolution._of(chart, block, origin)


def local_basis(equation: Equation, irregular: bool) -> tuple[list[Member], list[OpenPart]]:
    """The solutions whose exponential part and exponent are determined, and what is left."""
    blockers = frozenset(equation.indicial_blockers())
    found: list[Equation | OpenPart]
    if irregular:
        found = list(branches(equation))
    else:
        found = [OpenPart(equation, None, QQ.zero(), blockers) if blockers else equation]
    members = _common_members(equation) if blockers else []
    open_parts = [part for part in found if isinstance(part, OpenPart)]
    if members and (count := open_parts[0].count) is not None:
        open_parts[0] = replace(open_parts[0], count=count - len(members))
    for branch in found:
        if isinstance(branch, Equation):
            readings: dict[int, list[Conjugate]] = {}
            for pinned in pinned_solutions(branch):
                if id(pinned.equation) not in readings:
                    readings[id(pinned.equation)] = conjugates(pinned.equation)
                members += [Member(pinned, reading) for reading in readings[id(pinned.equation)]]
    members.sort(
        key=lambda member: (member.conjugate.rank(member.pinned.start), member.pinned.power)
    )
    return members, open_parts


def _common_members(equation: Equation) -> list[Member]:
    common = common_solutions(equation)
    if not common.proved:
        equation.search_further("whether a polynomial solves every prolongation")
    (reading,) = conjugates(equation)
    zero, one = Jet.zero(equation.field), Jet.term(equation.field, 1)
    series = [[zero] * k + [one] for k in range(common.log_powers)]
    return [
        Member(Pinned(equation, {}, terms[-1].shift, len(terms) - 1), reading, terms)
        for terms in series or [[polynomial] for polynomial in common.polynomials]
    ]


def formal_solutions(
    source: Source, equation: Equation, top: int | None, irregular: bool
) -> FormalSolutions:
    members, open_parts = local_basis(equation, irregular)
    computed: dict[int, LogSeries] = {}
    solutions, stopped = [], []
    for position, member in enumerate(members):
        cap = member.cap(top)
        if id(member.pinned) not in computed:
            computed[id(member.pinned)] = member.terms(cap)
        terms = computed[id(member.pinned)]
        solutions.append(member.solution(source.chart, terms, (source, irregular, position)))
        stopped.append([part.prec < cap for part in terms])
    return FormalSolutions(source, top, irregular, solutions, stopped, describe(source, open_parts))


def describe(source: Source, open_parts: list[OpenPart]) -> list[Undetermined]:
    return [entry for part in open_parts for entry in _describe(source, part)]


def _describe(source: Source, part: OpenPart) -> list[Undetermined]:
    index = part.equation.ramification
    kind = "indicial" if part.pole == 0 else "exponential"
    pole = part.pole / index if part.pole else None
    return [
        Undetermined(source, kind, list(part.blockers), part.count, pole, index, c.exponential)
        for c in sorted(conjugates(part.equation), key=Conjugate.rank)
    ]


def formal_particular_solution(
    chart: Chart, equation: Equation, head: Head, top: int | None
) -> FormalSolution:
    """For the right side times ``head``."""
    down = equation.data.descent.down
    if head.exponential.poly:
        equation = equation.times_exponential(head.exponential.mapped(down))
    equation = replace(equation.times_power(down(head.exponent)), rhs_logarithms=head.logarithms)
    if equation.indicial_blockers():
        raise ValueError(
            "an O-term reaches the indicial polynomial, so no particular solution holds for "
            "every prolongation; more terms of the coefficients are needed"
        )
    member = Member(particular_solution(equation), conjugates(equation)[0])
    return member.solution(chart, member.terms(member.cap(top)), None)


def literal_name(literal: Literal) -> str:
    return f"U_{literal[0]}_{literal[1]}".replace("-", "m")


def with_literals(chart: Chart, member: Member, precisions: Sequence[int]) -> FormalSolution:
    """The solution with one more term than ``precisions`` in each series."""
    pinned, conjugate = member.pinned, member.conjugate
    rows = [pinned.start + precision for precision in precisions]
    terms = member.terms(max(rows) + 1)
    plain = member.solution(
        chart, [w.truncated(n + 1) for w, n in zip(terms, rows, strict=True)], None
    )
    polynomials = {
        k: _literal_term(pinned, k, row) for k, row in enumerate(rows) if terms[k].prec == row
    }
    literals = sorted(
        {u for terms_k in polynomials.values() for powers, _ in terms_k for u in powers}
    )
    if not literals:
        return plain
    names = [literal_name(literal) for literal in literals]
    if clash := set(names) & {
        *names_in(c for w in plain._parts for c in w.poly),
        *parameter_names(plain._field),
        chart.name,
    }:
        raise ValueError(f"the name {min(clash)} is needed for a literal; rename that variable")
    ring = PolynomialRing(plain._field, len(names), names)
    parts = [part.mapped(FieldMap(plain._field, ring, ring)) for part in plain._parts]
    for k, polynomial in polynomials.items():
        value = {
            tuple(powers.get(u, 0) for u in literals): conjugate.number(
                c * conjugate.weight(k, member.log), precisions[k]
            )
            for powers, c in polynomial
        }
        last = Jet.term(ring, ring(value), precisions[k])
        parts[k] = (parts[k].known_part() + last).truncated(precisions[k] + 1)
    return plain._new([plain._block.with_parts(parts)])


def _literal_term(pinned: Pinned, k: int, row: int) -> list[tuple[dict[Literal, int], Number]]:
    series, literals = literal_series(pinned, k, row)
    return [
        ({literals[place]: power for place, power in powers.sparse_iter()}, coefficient)
        for powers, coefficient in series[row].dict().items()
    ]
