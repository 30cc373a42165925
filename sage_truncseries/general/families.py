"""All families of nonlinear equations with logarithms, any powers and exponentials.

The engine gives the first terms for each possible dominant part. Each is corrected, and gets a
constant for each small mode; a family that another includes is then left out.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("x*y' = y + x + y^2", ics=[0, 0], formal=True, top=0)
    [(c1 + log(x))*x + O(x^2*log(x)^2) for any c1]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, lcm

from ..coefficients.errors import NoExpansion
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..nonlinear.beginnings import Beginning
from ..nonlinear.lifting import over_constants
from ..nonlinear.open_cases import open_cases
from ..nonlinear.outcomes import Excluded, Failure, Found, Gap, Outcome, only
from ..nonlinear.problem import Problem
from ..nonlinear.remarks import left_out
from ..nonlinear.results import family
from ..nonlinear.search import factored, in_enough_roots, outcomes
from ..printing.notation import Plain
from ..reading.calculus import order_of
from ..series.blocks import Block
from ..solutions.corrected_bases import UNCORRECTED, Unreached
from ..solutions.formal import FormalSolution
from ..solutions.formal_families import FormalFamilies, FormalFamily
from ..solutions.open_cases import OpenCase
from .corrections import Split, no_dominant_part, splits
from .leading_logarithms import other_beginnings
from .log_jets import LogJet
from .members import Member, includes, rank
from .starts import Disturbed, Findings, Start
from .substituting import Equations, NotSmall
from .summands import Request, with_enough_terms

_TERMS_THAT_PART = 10


class Search:
    """With ``is_formal`` all modes count; else only those of the problem's own kind of series."""

    def __init__(self, problem: Problem, depth: int, is_formal: bool) -> None:
        self.problem, self.chart = problem, problem.chart
        self.depth, self.is_formal = depth, is_formal
        self.unknowns = problem.shown_unknowns
        self.members: list[Member] = []
        self.others: list[FormalFamily] = []  # with no linearisation
        self.open: list[OpenCase | Unreached] = []
        self.notes: list[str] = []
        self.reasons: list[Exception] = []
        self.is_exhaustive = True

    def families(self) -> FormalFamilies:
        problem, has_factors = self.problem, False
        for group in splits(problem.roots, self.chart, problem.size):
            has_factors |= not group or bool(group[0].factors)
            for split in group if not self.members else ():
                try:
                    self._follow(split)
                except (ValueError, ZeroDivisionError) as reason:
                    if not split.factors:
                        raise
                    self.reasons.append(reason)
                    self._note(Unreached(self.chart, UNCORRECTED))
        if (
            has_factors
            and not self.members
            and (self.reasons or self.open or not self.is_exhaustive)
        ):
            if self.reasons and all(isinstance(reason, Disturbed) for reason in self.reasons):
                raise ValueError(str(self.reasons[0]))
            raise no_dominant_part(problem.roots, self.chart, self.reasons)
        found = [*map(self._family, self._needed()), *self.others]
        orders = (max(order_of(root, j) for root in problem.roots) for j in range(problem.size))
        order = sum(orders) - len(problem.values)
        if has_factors and max((len(f._names) for f in found), default=-1) < order:
            self.notes.append(f"there may be other solutions, {UNCORRECTED}")
        notes = list(dict.fromkeys(self.notes))
        is_ramified = problem.is_ramified or self.is_formal
        return FormalFamilies(
            self.chart, found, self.is_exhaustive, self.open, (), notes, is_ramified
        )

    def _note(self, case: OpenCase | Unreached) -> None:
        self.open += [case] * (case not in self.open)

    def _dominant(self, split: Split) -> Problem:
        problem = replace(self.problem, is_explicit=True)
        if split.factors:
            problem = replace(problem, roots=split.dominant, reserved=self.problem.taken)
        if self.is_formal or problem.is_ramified:
            problem = replace(problem, is_ramified=not problem.transcendental_parts)
        return problem

    def _follow(self, split: Split) -> None:
        """Each factor of the dominant part is searched on its own."""
        parts = in_enough_roots(self._dominant(split), lambda own: factored(own, own.start()))
        for part in parts:
            if not split.factors:
                self._follow_factor(part, replace(split, roots=part.roots))
            elif len(parts) == 1:
                self._follow_factor(part, split)
            else:  # the corrections are those of the product, so the factors must have parted
                self._follow_factor(replace(part, top=max(part.top, _TERMS_THAT_PART)), split, True)

    def _follow_factor(self, problem: Problem, split: Split, has_siblings: bool = False) -> None:
        found = outcomes(problem)
        gaps = only(Gap, found)
        starts = [outcome for outcome in found if not isinstance(outcome, Gap)]
        for outcome in starts:
            if has_siblings and isinstance(outcome, Failure):
                self._open_case(
                    outcome.beginning, "a factor of the dominant part needs a logarithm"
                )
            else:
                self._begin(problem, split, outcome, has_siblings or not split.factors)
        if not starts:  # the very first term may be a logarithm
            for start in problem.start():
                self._begin(problem, split, Gap(start, "generic"))
        # Where an O-term decides between a constant and a logarithm, there is a solution either way.
        gaps = [
            gap
            for gap in gaps
            if not (
                gap.reason == "tail" and gap.beginning.settled and self._begin(problem, split, gap)
            )
        ]
        for case in open_cases(problem, gaps):
            self._note(case)
        self.is_exhaustive &= not any(gap.is_unexamined for gap in gaps)
        if not starts:
            self.reasons += [gap.detail for gap in gaps if isinstance(gap.detail, Exception)]
        if not self.is_formal:
            self.notes += left_out(problem, found)
            return
        for gap in (gap for gap in gaps if gap.reason == "powers"):
            self._open_case(gap.beginning, "the next power may be no rational one")
        for reason in self._other_beginnings(problem, Split(problem.roots, split.root), found):
            self._note(Unreached(self.chart, reason))

    def _open_case(self, beginning: Beginning, reason: str) -> None:
        jets = [y.known_part() for y in beginning.series]
        nonzero = [*beginning.nonzero.values()]
        case = OpenCase(self.chart, jets, beginning.root, nonzero, reason, None, self.unknowns)
        self._note(
            case if any(y.poly for y in jets) else Unreached(self.chart, f"near 0: {reason}")
        )

    def _begin(
        self, problem: Problem, split: Split, outcome: Outcome, is_long: bool = False
    ) -> bool:
        """Whether it gave families. It starts from all the terms that were found if ``is_long``."""
        case, terms = outcome.beginning, list(outcome.beginning.series)
        if isinstance(outcome, Found) and is_long:
            pairs = zip(over_constants(outcome.series), terms, strict=True)
            terms = [max(pair, key=lambda y: y.prec) for pair in pairs]
        ends = [
            y.prec - min(y.valuation() for y in terms) for y in case.series if abs(y.prec) != inf
        ]
        spare = max(1, int(max(ends, default=0)) // case.root - self.problem.top)
        request = Request(self.problem.top, self.depth, not self.is_formal, spare)

        def compute(equations: Equations) -> Findings:
            return Start(problem, outcome, terms, equations, request).findings(self.is_formal)

        try:
            if isinstance(outcome, Found) and outcome.question and not outcome.settled:
                raise NotSmall(outcome.question)
            root = lcm(case.root, split.root)
            findings = with_enough_terms(split, self.chart, problem.size, root, request, compute)
        except Disturbed as reason:
            self.reasons += [reason] * bool(split.factors)
            return False
        except (NoExpansion, ZeroDivisionError) as reason:
            if not isinstance(outcome, Gap):
                self._without_modes(split, outcome, reason)
            return False
        self.members += findings.members
        if findings.border:
            text = " or ".join(
                Plain(self.chart).in_one_line(mode.render) for mode in findings.border
            )
            self._open_case(case, f"a change by {text} is on the border of being small")
        if not findings.has_all_modes:
            self._open_case(case, "O-terms or logarithms hide some modes of the linearisation")
        return True

    def _without_modes(
        self, split: Split, outcome: Found | Excluded | Failure, reason: Exception
    ) -> None:
        if split.factors:
            self.reasons.append(reason)
            self._open_case(outcome.beginning, "the other terms are no small corrections there")
        elif isinstance(outcome, Failure):
            self._open_case(outcome.beginning, "a logarithm is needed, and is no small correction")
        elif isinstance(outcome, Excluded):
            self._note_lack_of_modes(outcome.cleared)
        else:
            plain = family(outcome.problem, outcome)
            jets, index = list(plain._jets), plain._index
            if not outcome.settled and not outcome.question:  # these terms are all
                jets = [y.known_part() for y in outcome.beginning.series]
                index = outcome.beginning.root
            solutions = [
                FormalSolution._of(self.chart, Block.of_series(y, index).opened()) for y in jets
            ]
            conditions = plain._conditions, (), plain._open_question, self.unknowns, ()
            self.others.append(FormalFamily(self.chart, solutions, *conditions))
            self._note_lack_of_modes(outcome)

    def _note_lack_of_modes(self, found: Found) -> None:
        """Near zero, the Newton polygon of one rational equation shows what else there is."""
        has_terms = any(y.poly for y in found.series)
        if self.problem.size > 1 or not found.problem.is_rational or has_terms:
            self._open_case(found.beginning, "the linearisation there gives no modes")

    def _other_beginnings(
        self, problem: Problem, split: Split, found: Sequence[Outcome]
    ) -> Iterator[str]:
        """What else the first term past the initial values may be."""
        if problem.size > 1 or not problem.is_rational:
            is_settled = (o.beginning.settled and not o.beginning.rounds for o in found)
            if not problem.values or not found or not all(is_settled):
                kinds = "a logarithm" if problem.is_ramified else "a logarithm, a pole or a root"
                yield f"that begin with {kinds}, which were not sought"
            return
        for start in problem.start():
            (jet,) = start.series

            def compute(equations: Equations, jet: Jet = jet) -> list[str]:
                ratio = equations.root // problem.base
                known = LogJet.of(jet.known_part().substituted(CONSTANTS.one(), ratio))
                return [*other_beginnings(equations, [known], (jet.prec - 1) * ratio)]

            root, request = lcm(problem.base, split.root), Request(problem.top, 0)
            with suppress(NoExpansion):
                where = "" if jet.prec == -inf else " past the initial values"
                for kind in with_enough_terms(split, self.chart, 1, root, request, compute):
                    yield f"in which {kind} may lead{where}"

    def _needed(self) -> list[Member]:
        kept: list[Member] = []
        for member in self.members:
            if not any(includes(other, member) for other in kept):
                kept = [*(other for other in kept if not includes(member, other)), member]
        return sorted(kept, key=rank)

    def _family(self, member: Member) -> FormalFamily:
        case = member.beginning
        conditions = (
            member.names,
            (),
            case.needed_inequations(),
            case.values_of(self.problem.symbols),
        )
        rest = member.conditions, member.question, self.unknowns, member.exponents
        return FormalFamily(self.chart, member.solutions, conditions, *rest)
