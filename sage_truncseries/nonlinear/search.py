"""All series solutions of nonlinear equations; one equation is a system of size 1.

Terms with free constants are added, and the rows that they fix split the search into cases, until
the linearisation is settled. Each resonance then brings a constant, a condition or a logarithm, and
Newton's method gives the rest. For power series this follows Zhang, Falkensteiner and Vo, "On
formal power series solutions of algebraic ordinary differential equations" (2019).

    sage: from sage_truncseries import desolve_series
    sage: desolve_series(["x*u' = v - u^2", "v' = u"], ics=[0, 1, var('b')], top=1)
    [[u = 1 + 1/3*x + O(x^2), v = 1 + x + O(x^2)] with b = 1]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import inf
from typing import TypeVar

from sage.rings.rational_field import QQ

from ..coefficients.errors import NoExpansion, NotEnoughTerms, SingularArgument
from ..coefficients.singular_terms import NeedsRoot
from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..printing.notation import Plain
from ..reading import tree
from ..reading.evaluation import quoted
from ..support.aliases import Number
from ..support.interrupts import guarded
from ..support.limits import check_limit, limits
from .beginnings import Beginning
from .endings import Ending, is_solution, whole_solution
from .formulas import factors
from .leading_terms import Balances
from .lifting import Settled
from .outcomes import Found, Gap, Next, Outcome, only, special, split, zeros
from .problem import Problem
from .resonances import Resonances
from .settling import Examination, Unsettled

_Result = TypeVar("_Result")
_SPARE_CONSTANTS = 3  # for each unknown, beyond its order; with more, a search is going nowhere


@guarded
def outcomes(problem: Problem) -> list[Outcome]:
    """Every solution of the kind that is sought is in one of them."""

    def search(problem: Problem) -> list[Outcome]:
        if problem.is_ramified and problem.own_root > 1:
            raise NeedsRoot(problem.own_root)
        starts = problem.start()
        parts = factored(problem, starts)
        return [o for part in parts for start in starts for o in continued(part, start)]

    return in_enough_roots(problem, search)


def in_enough_roots(problem: Problem, compute: Callable[[Problem], _Result]) -> _Result:
    """Start again in a finer root of the variable whenever the equations ask for one."""
    while True:
        check_limit("max_ramification", problem.base, "the common denominator of the exponents")
        try:
            return compute(problem)
        except NeedsRoot as request:
            problem = replace(problem, base=problem.base * request.index)


def factored(problem: Problem, starts: Sequence[Beginning]) -> list[Problem]:
    """At a solution of two factors, or of a repeated one, the linearisation never settles."""
    if not problem.is_algebraic or all(_is_regular(problem, start) for start in starts):
        return [problem]
    choices = [factors(e.tree, problem.divisors, problem.chart) for e in problem.equations]
    if [[f for f, _ in own] for own in choices] == [[e.tree] for e in problem.equations]:
        return [problem]
    inverses = [*map(tree.reciprocal, problem.divisors)]
    found = []
    for (first, _), *others in product(*choices):
        roots = (tree.Product((first, *inverses)), *(factor for factor, _ in others))
        found.append(replace(problem, roots=roots, reserved=problem.taken))
    return found


def _is_regular(problem: Problem, start: Beginning) -> bool:
    if start.free or any(y.prec == -inf for y in start.series):
        return False
    return isinstance(Examination(problem, start).result(), Settled)


def continued(problem: Problem, start: Beginning) -> Iterator[Outcome]:
    waiting: Next = [start]
    count, seen = 0, set()
    while waiting:
        case = waiting.pop()
        if not isinstance(case, Beginning):
            yield case
        elif count > limits.max_branches:
            yield Gap(start, "max_branches")
            return
        elif (key := (case.key, *(str(case.fixed.get(s)) for s in problem.symbols))) not in seen:
            seen.add(key)  # two roots that meet for special constants give one case twice
            later = _step(problem, case)
            cases = only(Beginning, later)
            if any(c.key == key[0] and c.fixed.keys() == case.fixed.keys() for c in cases):
                yield Gap(case, "max_branches")  # it would be skipped as seen, and be lost
            count += sum(len(later) > 1 or c.rounds > case.rounds for c in cases)
            waiting += later[::-1]


def found_again(problem: Problem, case: Beginning) -> Found:
    """The generic members of a family, from its beginning; some constants may have got values."""
    starts = replace(case, equations=()).imposing(*case.equations)
    results = [outcome for start in starts for outcome in continued(problem, start)]
    if found := only(Found, results):
        return min(found, key=lambda outcome: len(outcome.beginning.fixed))
    if only(Gap, results):
        raise ValueError("for these values, it is undetermined whether there is a solution")
    raise ValueError("these values are not in the family: no solution begins so")


def radicands(problem: Problem, case: Beginning) -> Iterator[Constant]:
    """The first terms of all that stands under a root or a logarithm, as far as they are known."""
    at = problem.place.at(case.ball, case.root, problem.fineness)
    for node in problem.functions:
        if isinstance(node, tree.Power) or node.function.is_sages("log"):
            try:
                yield from at.value(node.children[0]).poly.list()[:1]
            except NotEnoughTerms:
                continue


def _step(problem: Problem, case: Beginning) -> Next:
    try:
        if case.series[0].prec == inf:
            return whole_solution(problem, case)
        if unbounded := [j for j, y in enumerate(case.series) if y.prec == -inf]:
            return _by_balances(problem, case, unbounded)
        for lead in radicands(problem, case) if problem.is_ramified else ():
            if not case.never_vanishes(lead):
                return split(problem, case, lead)
        found = Examination(problem, case).result()
        if isinstance(found, Unsettled):
            return _longer(problem, case, found)
        return _settled(problem, case, found) if isinstance(found, Settled) else found
    except NeedsRoot as request:
        if problem.is_ramified:
            root = case.root * request.index
            check_limit("max_ramification", root, "the common denominator of the exponents")
            return [replace(case.ramified(request.index), least_root=root)]
        if not case.free or problem.own_root > 1 or problem.is_rational:
            raise
        return [Gap(case, "refused", detail=_branch_point(problem, case))]
    except (NoExpansion, ZeroDivisionError) as error:
        if problem.is_rational:
            raise
        cases = zeros(case, error.lead) if isinstance(error, SingularArgument) else []
        return [Gap(case, "refused", detail=error), *cases]


def _branch_point(problem: Problem, case: Beginning) -> NoExpansion:
    """The error for a series that brings fractional powers of its own."""
    at = problem.place.at(case.ball, case.root).evaluator
    for node in problem.functions:
        try:
            at.plain(node)
        except NeedsRoot:
            break
        except NotEnoughTerms:
            continue
    advice = "its base vanishes at the point; puiseux=True also finds branch points"
    return NoExpansion(advice).in_formula(quoted(node), Plain(problem.chart).local_variable())


def _settled(problem: Problem, case: Beginning, settled: Settled) -> Next:
    case, others = replace(case, settled=tuple(settled.layout.known)), []
    if done := settled.steps_in(case.series):  # with special constants, other equations may lead
        for value in settled.values(case.series, done):
            if terms := case.reduced_jet(value).poly:
                return zeros(case, terms[0])
    for determinant in settled.layout.determinants:
        lead = case.witness(map(case.reduced, reversed(determinant.list())))
        others += special(problem, case, lead)
        case = case.excluding(lead)
    resonances = Resonances(problem, case, settled)
    found = resonances.passed()
    if resonances.is_passed:
        found += Ending(problem, resonances.case, settled, resonances.question()).outcomes()
    return [*found, *others]


def _longer(problem: Problem, case: Beginning, wish: Unsettled) -> Next:
    """With one more term of some unknowns."""
    case = replace(case, settled=None, series=tuple(case.ball)) if case.settled else case
    order = max(problem.orders)
    is_stuck = case.rounds > (problem.bound + (0 if problem.is_ramified else order)) * problem.base
    if not case.keeps_equations:
        spare = sum(problem.orders) + _SPARE_CONSTANTS * problem.size + len(problem.symbols)
        is_stuck |= len(case.free) > spare
    if problem.size > 1 and problem.is_rational and (cases := _ended(problem, case)) is not None:
        return cases
    if is_stuck:
        return _given_up(problem, case, wish)
    if problem.is_ramified or (problem.is_rational and is_solution(problem, case)):
        return _by_balances(problem, case, wish.places)
    powers = {j: QQ((case.series[j].prec, case.root)) for j in wish.places}
    gaps = [] if wish.has_expansion or problem.is_entire else [Gap(case, "generic")]
    return [_with_free_terms(problem, case, powers), *gaps]


def _ended(problem: Problem, case: Beginning) -> Next | None:
    """What follows if one unknown can have no further term: a divisor is zero, or an equation in
    which that is a singular solution gives way to a plain one."""
    for j, y in enumerate(ball := case.ball):
        at = problem.place.at([*ball[:j], y.known_part(), *ball[j + 1 :]], case.root).evaluator
        is_zero = any(at(divisor).is_zero() for divisor in problem.divisors)
        can_end = problem.is_algebraic and j not in problem.ended and not case.has_free(*y.poly)
        if is_zero or (can_end and any(at(e.root).is_zero() for e in problem.equations)):
            balances = Balances(problem, case, [j])
            if balances.examine() is None and not balances.gaps and balances.powers[j] == inf:
                if is_zero:
                    return []
                powers = ((c, tree.Number(QQ((n, case.root)))) for n, c in y.terms())
                terms = (
                    tree.Product((tree.Number(-c), tree.Power(tree.Variable(True), n)))
                    for c, n in powers
                )
                roots = (*problem.roots, tree.Sum((tree.Unknown(0, j), *terms)))
                return [*continued(replace(problem, roots=roots, ended=(*problem.ended, j)), case)]
    return None


def _given_up(problem: Problem, case: Beginning, wish: Unsettled) -> Next:
    if not wish.has_expansion and problem.is_generic:
        for root in problem.roots:  # its error says what stays unknown
            problem.place.at(case.ball, case.root).value(root)
    whole = whole_solution(problem, case) if is_solution(problem, case) else []
    if problem.is_ramified or problem.has_tails:
        return [*whole, Gap(case, "max_vanishing_order" if problem.is_ramified else "tail")]
    bound = problem.bound + max(map(len, problem.initial))
    question = (
        f"the vanishing order is above the bound {bound} here, so it is open which solutions begin "
        "with these terms"
    )
    series = [y.truncated(case.root * (problem.top + 1)) for y in case.series]
    return [*whole, Found(problem, case, series, None, question)]


def _by_balances(problem: Problem, case: Beginning, places: Sequence[int]) -> Next:
    balances = Balances(problem, case, places)
    if (doubtful := balances.examine()) is not None:
        return split(problem, case, doubtful)
    powers, gaps = balances.powers, balances.gaps
    if not problem.is_ramified:
        if any(gap.reason in ("vertex", "moving") for gap in gaps):
            powers = {j: QQ((case.series[j].prec, case.root)) for j in places}
        gaps = [gap for gap in gaps if gap.reason in ("tail", "powers")]
        if any(p != inf and not (p * case.root).is_integer() for p in powers.values()):
            gaps.append(Gap(case, "fractions"))
        powers = {
            j: p if p == inf else (p * case.root).ceil() / case.root for j, p in powers.items()
        }
    if len(places) == problem.size and all(power == inf for power in powers.values()):
        return [*gaps, *whole_solution(problem, case)]
    if balances.is_linear and any(y.prec == -inf for y in case.series):
        # Just below the first terms, so that a resonance at one of those is met as such.
        first = min(*powers.values(), QQ.zero()).ceil() - 2
        return [*gaps, case.with_terms(dict.fromkeys(places, (QQ(first), CONSTANTS.zero())))]
    longer = _with_free_terms(problem, case, powers)
    is_fine = longer.root <= limits.max_ramification
    return [*gaps, longer if is_fine else Gap(case, "max_ramification")]


def _with_free_terms(problem: Problem, case: Beginning, powers: dict[int, Number]) -> Beginning:
    """An unknown that has no next power is known one power further."""
    free = {j: problem.free_term(j, power) for j, power in powers.items() if power != inf}
    terms = {j: (powers[j], term) for j, (_, term) in free.items()}
    for j in powers.keys() - free.keys():
        last = case.last_powers[j]
        terms[j] = QQ.zero() if last is None else last + 1, CONSTANTS.zero()
    names = (name for name, _ in free.values())
    return replace(case.with_terms(terms), free=(*case.free, *names), rounds=case.rounds + 1)
