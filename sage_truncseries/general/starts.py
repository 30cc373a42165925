"""From the first terms of some solutions to the families that the small modes there give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, count
from math import inf
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ..coefficients.singular_terms import NeedsRoot
from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..kernels.matrices import eliminated
from ..nonlinear.endings import DOUBTFUL_DIVISOR
from ..nonlinear.outcomes import Excluded, Found, Outcome
from ..nonlinear.problem import Problem
from ..reading.calculus import order_of
from ..series.assumptions import can_hold, is_positive_part, without_implied
from ..series.blocks import Block
from ..support.limits import check_limit
from .grading import Grading, monomial, rational_power, total, unit
from .linearisation import PLAIN, Degenerate, Linearisation, Mode, Vector
from .log_jets import LogJet
from .loop import Expansion, degree_zero
from .members import Member, Place
from .sizes import Comparison, Conditions, Sizes, Taylor
from .substituting import Equations, NotSmall
from .summands import Request, Summands


class Disturbed(NotSmall):
    def __init__(self) -> None:
        super().__init__(
            "the terms with logarithms, exponentials or powers such as x^n change these initial "
            "values, so no solution of this kind has them; give fewer values, or none"
        )


class Findings(NamedTuple):
    """``border`` has the first terms of modes that may be small, and were not followed."""

    members: list[Member]
    border: list[Block]
    has_all_modes: bool


class Start:
    """The solutions of split equations that begin as one outcome of the dominant part does."""

    def __init__(
        self,
        problem: Problem,
        outcome: Outcome,
        terms: Sequence[Jet],
        equations: Equations,
        request: Request,
    ) -> None:
        self.problem, self.outcome, self.equations = problem, outcome, equations
        self.beginning = outcome.beginning
        self.request, self.root = request, equations.root
        ratio, one = self.root // self.beginning.root, CONSTANTS.one()
        self.start = [LogJet.of(jet.known_part().substituted(one, ratio)) for jet in terms]
        self.given = [[k for k, v in enumerate(own) if v is not None] for own in problem.initial]
        self.linear = degree_zero(equations, self.start)
        if not self.linear.modes[1]:
            self.linear = self.linear.whole
        self._check_values(self.linear.centre)
        self._check_divisors(self.linear.centre)
        self.modes = self._new_modes()
        heads = [mode.head for mode in self.modes if mode.power is None]
        self.grading = Grading(
            [*equations.generators, *heads], [1] * len(equations.generators + heads)
        )
        graded = (number for number, mode in enumerate(self.modes) if mode.power is None)
        self.places = dict(zip(graded, count(len(equations.generators))))  # among the generators
        if self.grading.heads or self.modes:
            self.linear = self.linear.whole
        self.comparison = self._comparison(self.linear, bool(self.grading.heads or self.modes))
        self._kinds, self._expansion = cache(self._kinds_of_conditions), cache(self._with_powers)
        self._seed = cache(self._seed_sizes)

    def _comparison(self, linear: Linearisation, is_needed: bool) -> Comparison:
        nothing = Taylor([[] for _ in self.start], [])
        taylor = Taylor.of(linear, self.request.depth) if is_needed else nothing
        return Comparison(linear, self.grading, taylor)

    def _check_values(self, y: Vector) -> None:
        step = -self.root if self.problem.chart.at_infinity else self.root
        for series, start, orders in zip(y, self.start, self.given, strict=True):
            if any((series - start).first_term() <= k * step for k in orders):
                raise Disturbed
            if any(series.prec <= k * step for k in orders):
                raise Degenerate("an O-term reaches the initial values")

    def _check_divisors(self, y: Vector) -> None:
        at = self.equations.near(y, 0)
        for parts in self.equations.split.divisors:
            if not any(series.has_terms() for part in parts for series in at(part).values()):
                raise NotSmall("a denominator vanishes")

    def _first_places(self, y: Vector) -> Iterator[tuple[Place, Constant]]:
        """The terms in the order in which they fix a basis of modes."""
        terms = [((n, k, j), c) for j, series in enumerate(y) for n, k, c in series.terms()]
        return iter(sorted(terms, key=lambda term: (term[0][0], -term[0][1], term[0][2])))

    def _new_modes(self) -> list[Mode]:
        """Those for which the beginning has no constant yet.

        A change of one of its constants is a sum of modes, which shows at their first terms.
        """
        modes = self.linear.modes[0]
        places = sorted((m.power, m.place) for m in modes if m.power is not None and not m.logs)
        terms = [self.start[j].coefficient(power, 0) for power, j in places]
        changes = []
        for name in self.beginning.free:
            moved = {name: CONSTANTS._parameter(name) + CONSTANTS.one()}
            changes.append({k: d for k, c in enumerate(terms) if (d := c._substituted(moved) - c)})
        taken = {places[k] for k in eliminated(changes)}
        return [mode for mode in modes if mode.logs or (mode.power, mode.place) not in taken]

    def _seed_sizes(self, number: int) -> list[Sizes]:
        mode, place = self.modes[number], self.places.get(number)
        head = PLAIN if place is None else mode.head
        degree = self.grading.zero if place is None else unit(place, len(self.grading.zero))
        seed = self.linear.seed(mode, head, self.equations.length)
        firsts = self.linear.closed(head, [series.first_term() for series in seed])
        return [{} if first == inf else {degree: first} for first in firsts]

    def conditions(self, chosen: tuple[int, ...]) -> list[Constant]:
        """For these modes to be small together."""
        return self._kinds(chosen).together()

    def _kinds_of_conditions(self, chosen: tuple[int, ...]) -> Conditions:
        seeds: list[Sizes] = [{} for _ in self.start]
        for number in chosen:
            for own, sizes in zip(seeds, self._seed(number), strict=True):
                own.update({d: min(n, own.get(d, inf)) for d, n in sizes.items()})
        return self.comparison.conditions(seeds, self.given)

    def _is_sought(self, mode: Mode, is_formal: bool) -> bool:
        """Without ``formal``, only the kind of powers that the dominant part was searched for."""
        power = rational_power(mode.head)
        if is_formal or power is None:
            return is_formal
        return self.problem.is_ramified or (mode.power is not None and power >= bool(mode.logs))

    def _was_searched(self, mode: Mode) -> bool:
        """Whether the engine has gone past it. Another case then has the solutions that it gives."""
        power = rational_power(mode.head)
        if power is None or mode.logs or not isinstance(self.outcome, (Found, Excluded)):
            return False
        own = power * self.beginning.root / self.root
        return self.problem.is_ramified or (own.is_integer() and own >= 0)

    def _choices(self, small: Sequence[int]) -> list[tuple[int, ...]]:
        """The sets of modes that are all the small ones, for some values of the parameters."""
        kept: list[tuple[int, ...]] = []

        def is_left(holding: list[Constant], failing: list[Constant], larger: list[list]) -> bool:
            if not can_hold(holding, failing):
                return False
            return not larger or any(is_left(holding, [*failing, c], larger[1:]) for c in larger[0])

        subsets = (s for size in range(len(small), -1, -1) for s in combinations(small, size))
        for number, chosen in enumerate(subsets):
            check_limit("max_branches", number, "the number of sets of modes")
            larger = [without_implied(self.conditions(s)) for s in kept if set(chosen) < set(s)]
            if all(larger) and is_left(self.conditions(chosen), [], larger):
                kept.append(chosen)
                if len(chosen) == len(small) and not without_implied(self.conditions(chosen)):
                    break
        return kept

    def findings(self, is_formal: bool) -> Findings:
        if not can_hold(self.conditions(())):
            if can_hold(self._kinds(())._replace(values=[]).together()):
                raise Disturbed
            raise NotSmall("the other terms are no small corrections")
        sought = [k for k, mode in enumerate(self.modes) if self._is_sought(mode, is_formal)]
        small = [k for k in sought if can_hold(self.conditions((k,)))]
        border = [self._first_term(k) for k in sought if k not in small and self._is_on_border(k)]
        small = [k for k in small if not self._was_searched(self.modes[k])]
        for mode in (self.modes[k] for k in small):
            power = rational_power(mode.head)
            if power is not None and mode.power is None:
                raise NeedsRoot(int(power.denominator()))
        self.request.is_in_doubt = is_formal and not self.linear.modes[1]
        members = [*filter(None, map(self._member, self._choices(small)))]
        return Findings(members, border, self.linear.modes[1] or not is_formal)

    def _is_on_border(self, number: int) -> bool:
        """Whether what it brings may be just as large as itself; for one that oscillates, whether
        it tends to 0 at least."""
        if can_hold(self._kinds((number,)).smaller):  # it leads to other values or centres
            return False
        if self._only_moves_the_centre(self.modes[number]):
            return False
        exponential, numbers = self.modes[number].head.exponential, self.conditions((number,))
        grows = not can_hold(self.conditions(()), [-c for c in numbers])
        if not exponential.poly or any(map(is_positive_part, exponential.poly)):
            return not grows
        return not (grows and any(self.given)) and not is_positive_part(-self._relative(number))

    def _only_moves_the_centre(self, mode: Mode) -> bool:
        """Whether any constant multiples of its power solve the largest terms, as in ``y*y' = 1``.
        At a simple root, no multiple such as ``1/log(x)`` then does."""
        equations, power = self.equations, mode.power
        logs = [other.logs for other in self.linear.modes[0] if other.power == power]
        if power is None or logs != [0] * equations.count:
            return False
        first, most = len(equations.generators), 2 * equations.polynomial_degree()
        size, change = first + equations.count, LogJet.of(Jet.term(CONSTANTS, 1, power))
        grading = Grading([*equations.generators, *[PLAIN] * equations.count], [1] * size)
        y = [
            total([{grading.zero: series, unit(first + j, size): change}])
            for j, series in enumerate(self.linear.centre)
        ]
        at = equations.at(
            y, grading, lambda d: not any(d[:first]) and sum(d) <= most, is_rough=True
        )
        rows = [
            min((w.valuation() for d, w in residual.items() if sum(d) > 1), default=inf)
            for residual in at.residuals()
        ]
        # Higher degrees only bring more changes of the arguments of functions.
        is_bounded = all(w.valuation() >= scale for own, scale in at.margins for w in own.values())
        return is_bounded and min(self.linear.reached(PLAIN, rows)) > power

    def _relative(self, number: int) -> Constant:
        """Its exponent, from the first power of the solution on."""
        mode = self.modes[number]
        first = self.linear.centre[mode.place].first_term()
        return mode.head.exponent - (0 if first == inf else first)

    def _first_term(self, number: int) -> Block:
        mode, zero = self.modes[number], Jet.zero(CONSTANTS)
        parts = [*[zero] * mode.logs, Jet.term(CONSTANTS, 1)]
        return Block(self.root, mode.head.exponential, mode.head.exponent / self.root, parts)

    def _names(self, numbers: Sequence[int]) -> dict[int, tuple[str, Constant]]:
        """For each mode its constant, and the coefficient that this gives its first term."""
        problem, names = self.problem, {}
        taken = {*problem.taken, *self.beginning.free}
        prefix = next(
            letters
            for letters in ("C", "K", *("C" * n for n in range(2, len(taken) + 3)))
            if not any(
                name.startswith(letters) and name[len(letters) :].isdigit() for name in taken
            )
        )
        further = (f"{prefix}{k}" for k in count(1))
        for number in numbers:
            mode = self.modes[number]
            if mode.power is not None and not mode.logs:
                names[number] = problem.free_term(mode.place, QQ((mode.power, self.root)))
            if number not in names or names[number][0] in taken:
                names[number] = (name := next(further)), CONSTANTS._parameter(name)
        return names

    def _with_powers(self, chosen: tuple[int, ...]) -> tuple[Expansion, Comparison]:
        """With constants for these modes, which are whole powers."""
        if not chosen:
            return Expansion(self.linear, self.grading), self.comparison
        y = [series.known_part() for series in self.linear.centre]
        for number, (_, term) in self._names(chosen).items():
            mode = self.modes[number]
            assert mode.power is not None
            seed = self.linear.seed(mode, PLAIN, self.equations.length)
            end = 1 + max(series.first_term() for series in seed if series.has_terms())
            factor = term - y[mode.place].coefficient(mode.power, mode.logs) / self.root**mode.logs
            y = [a + b.cut(end).known_part().scaled(factor) for a, b in zip(y, seed, strict=True)]
        linear = degree_zero(self.equations, y)
        linear = linear.whole if self.grading.heads else linear
        return Expansion(linear, self.grading), self._comparison(linear, bool(self.grading.heads))

    def _member(self, chosen: tuple[int, ...]) -> Member | None:
        """None if a denominator vanishes on it."""
        powers = tuple(number for number in chosen if number not in self.places)
        others = [number for number in chosen if number not in powers]
        expansion, comparison = self._expansion(powers)
        names, size = self._names([*powers, *others]), len(self.grading.zero)
        for number in others:
            mode, degree = self.modes[number], unit(self.places[number], size)
            if degree not in expansion.done:
                seed = expansion.linear.seed(mode, mode.head, self.equations.length)
                expansion.solve(degree, seed, [LogJet()] * len(seed))
        places = [*range(len(self.equations.generators)), *(self.places[k] for k in others)]
        summands = Summands(expansion, comparison, [self.grading.zero], places, self.request)
        conditions = without_implied(self.conditions(chosen))
        constants = {self.places[k]: names[k][1] for k in others}
        solutions = summands.solutions(constants, conditions)
        y, own = expansion.linear.centre, [*self.beginning.free, *(names[k][0] for k in powers)]
        found = {}
        for name in own:
            terms = ((p, c / CONSTANTS._parameter(name)) for p, c in self._first_places(y))
            if (place := next((term for term in terms if term[1]._is_number()), None)) is not None:
                found[name] = place
        regular = (m.head for m in self.linear.modes[0] if not m.head.exponential.poly)
        numbers = (c for entry in solutions for c in entry._numbers() if isinstance(c, Constant))
        case = self.beginning.where_defined(numbers)
        member = Member(
            replace(case, free=(*own, *(names[number][0] for number in others))),
            solutions,
            conditions,
            self.equations,
            y,
            found,
            [self.modes[number].head for number in others],
            [head.exponent / self.root for head in regular],
            self.outcome.question if isinstance(self.outcome, Found) else None,
        )
        if isinstance(self.outcome, Found):  # the engine has examined its denominators
            return member
        if isinstance(self.outcome, Excluded) and not (chosen or self.equations.split.factors):
            return None
        return self._where_no_divisor_vanishes(member, summands, constants)

    def _where_no_divisor_vanishes(
        self, member: Member, summands: Summands, constants: Mapping[int, Constant]
    ) -> Member | None:
        """If one is zero at the centre, a constant that all its terms have must not be."""
        near = self.equations.near(self.linear.centre, 0)
        at = self.equations.at(summands.expansion.y, self.grading, summands.wanted.__contains__)
        for divisor in self.equations.divisors:
            if any(series.has_terms() for series in near(divisor).values()):
                continue
            value = at(divisor)
            own = (y for j, y in enumerate(member.solutions) if order_of(divisor, j) >= 0)
            if not value and all(block.precision() == inf for y in own for block in y._blocks):
                return None
            terms = [c * monomial(constants, d) for d, w in value.items() for *_, c in w.terms()]
            if not terms:
                return replace(member, question=DOUBTFUL_DIVISOR)
            needed = (
                CONSTANTS._parameter(name)
                for name in member.names[len(self.beginning.free) :]
                if not any(c._substituted({name: CONSTANTS.zero()}) for c in terms)
            )
            member = replace(member, beginning=member.beginning.excluding(*needed))
        return member
