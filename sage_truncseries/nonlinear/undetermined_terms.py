"""Power series solutions of an analytic equation, by undetermined coefficients.

New terms are free constants, and the rows of F that they fix are conditions on them. This goes on
until the linearisation has a known indicial polynomial; Newton doubling then passes from one of
its integer roots to the next. The constants that remain are generic.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import factorial

from ..coefficients.errors import NoExpansion, NotEnoughTerms, SingularArgument
from ..coefficients.singular_terms import NeedsRoot
from ..constants.element import Constant
from ..constants.embeddings import conversion
from ..constants.factoring import integer_roots
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import NoValue
from ..kernels.jets import Jet
from ..support.aliases import Polynomial
from ..support.limits import check_limit, limits
from .analytic import AnalyticEquation, is_entire
from .cases import SPARE_CONSTANTS
from .conditions import Unsolved, candidates
from .stopping import Stop


@dataclass(frozen=True)
class Beginning:
    """The first terms, and the names of the free constants in them, from the oldest on."""

    terms: tuple[Constant, ...]
    free: tuple[str, ...] = ()

    @property
    def jet(self) -> Jet:
        return Jet.of_list(CONSTANTS, list(self.terms), 0, len(self.terms))

    def has_free(self, *numbers: Constant) -> bool:
        return any(number._parameters() & set(self.free) for number in numbers)


@dataclass(frozen=True)
class Solution:
    """``indicial`` is None where the search gave up before it was known."""

    series: Jet
    beginning: Beginning
    indicial: Polynomial | None
    stop: Stop | None = None


class TermSearch:
    """Afterwards, ``is_complete`` says whether special values of constants could give more, and
    ``undetermined`` has the beginnings whose continuation depends on the O-terms."""

    def __init__(self, equation: AnalyticEquation, prefix: str, end: int) -> None:
        self.equation, self.prefix, self.end = equation, prefix, end
        self.root = equation.evaluator.root
        self.is_complete = True
        self.undetermined: list[Jet] = []
        self._refusals: list[ValueError] = []

    def start(self, initial: Sequence[Constant | None]) -> Beginning:
        """A derivative exists only if the fractional powers before it are absent."""
        beginning = Beginning(())
        for k, value in enumerate(initial):
            gap = (CONSTANTS.zero(),) * (k * self.root - len(beginning.terms))
            beginning = replace(beginning, terms=beginning.terms + gap)
            if value is None:
                beginning = self._with_free_term(beginning)
            else:
                beginning = replace(beginning, terms=(*beginning.terms, value / factorial(k)))
        return beginning

    def _with_free_term(self, beginning: Beginning) -> Beginning:
        order, rest = divmod(n := len(beginning.terms), self.root)
        name = f"{self.prefix}{n}_{self.root}" if rest else f"{self.prefix}{order}"
        term = CONSTANTS._parameter(name) / (1 if rest else factorial(order))
        return Beginning((*beginning.terms, term), (*beginning.free, name))

    def regular_solution(self, start: Beginning) -> Jet | None:
        """The one solution, if the given terms show at once that there is just one."""
        try:
            found = None if start.free else self._indicial(start)
        except NoExpansion:
            return None
        if found is None or self._later_roots(found[0], start) or self._is_reached(start, found[1]):
            return None
        return None if self._condition(start, found[1]) else self._solution(start, *found).series

    def _solution(self, beginning: Beginning, indicial: Polynomial, level: int) -> Solution:
        stop = self.equation.stop(beginning.jet, level, self.end)
        series = self.equation.lifted(
            beginning.jet, level, self.end if stop is None else stop.power
        )
        return Solution(series, beginning, indicial, stop)

    def _is_reached(self, beginning: Beginning, level: int) -> bool:
        """Whether an O-term has a say in the terms so far."""
        return self.equation.stop(beginning.jet, level, len(beginning.terms)) is not None

    def solutions(self, start: Beginning) -> list[Solution]:
        found = list(self._continued(start, len(start.terms)))
        if self._refusals and not found and not self.undetermined:
            raise self._refusals[0]
        return found

    def _indicial(self, beginning: Beginning) -> tuple[Polynomial, int] | None:
        """The lowest row of the linearisation and its number, if the terms so far fix it."""
        form, _ = self.equation.linearised(beginning.jet, len(beginning.terms))
        level = form.valuation()
        return (form.row(level), level) if level < form.horizon() else None

    def _later_roots(self, indicial: Polynomial, beginning: Beginning) -> list[int]:
        return [root for root in integer_roots(indicial) if root >= len(beginning.terms)]

    def _condition(self, beginning: Beginning, level: int) -> Constant | None:
        """The first row that is not zero and that no later term can change."""
        known = len(beginning.terms)
        value = self.equation.known.step(beginning.jet, level, 1, known)[1].truncated(known)
        return value.poly[0] if value.poly else None

    def _continued(self, beginning: Beginning, given: int) -> Iterator[Solution]:
        while True:
            try:
                value = self.equation.value(beginning.jet)
                found = None if value.poly else self._indicial(beginning)
                if found and self._is_reached(beginning, found[1]):
                    self._leave_open(beginning, given)
                    return
                condition = (
                    value.poly[0] if value.poly else found and self._condition(beginning, found[1])
                )
            except NotEnoughTerms as error:
                # From here on, a constant may stand where the formula is singular for some values.
                self.is_complete &= is_entire(self.equation.root, self.equation.evaluator)
                found = condition = None
                if self._is_stuck(beginning, given):
                    self._refusals.append(error)
                    return
            except SingularArgument as error:
                self.is_complete, found, condition = False, None, error.lead
                self._refusals.append(error)
            except NeedsRoot:
                if not beginning.free or self.equation.has_fractional_powers():
                    raise
                self._refuse(self.equation.branch_point(beginning.jet))
                return
            except (NoExpansion, ZeroDivisionError) as error:
                self._refuse(error)
                return
            if condition is not None:
                for special in self._imposing(beginning, condition):
                    yield from self._continued(special, given)
                return
            if found is not None:
                indicial, level = found
                self.is_complete &= not beginning.has_free(*indicial)
                if not (roots := self._later_roots(indicial, beginning)):
                    yield self._solution(beginning, indicial, level)
                    return
                if (stop := self.equation.stop(beginning.jet, level, roots[0] + 1)) is not None:
                    self.undetermined.append(self.equation.lifted(beginning.jet, level, stop.power))
                    return
                check_limit("max_root_gap", roots[0], "the integer root of the indicial polynomial")
                y = self.equation.lifted(beginning.jet, level, roots[0])
                y = y.mapped(conversion(y.field, CONSTANTS))
                beginning = replace(beginning, terms=tuple(y[n] for n in range(roots[0])))
            elif self._is_stuck(beginning, given):
                if self.equation.tails:
                    self._leave_open(beginning, given)
                else:
                    yield Solution(beginning.jet.truncated(self.end), beginning, None)
                return
            beginning = self._with_free_term(beginning)

    def _leave_open(self, beginning: Beginning, given: int) -> None:
        fixed = (n + 1 for n, term in enumerate(beginning.terms) if not beginning.has_free(term))
        self.undetermined.append(beginning.jet.truncated(max([given, *fixed])))

    def _refuse(self, error: ValueError | ArithmeticError) -> None:
        self.is_complete = False
        self._refusals.append(error if isinstance(error, ValueError) else ValueError(str(error)))

    def _is_stuck(self, beginning: Beginning, given: int) -> bool:
        order = self.equation.order
        longest = given + self.root * (order + limits.max_vanishing_order)
        return len(beginning.terms) > longest or len(beginning.free) > order + SPARE_CONSTANTS

    def _imposing(self, beginning: Beginning, condition: Constant) -> Iterator[Beginning]:
        if not beginning.has_free(condition):
            return
        self.is_complete &= len(condition._parameters() & set(beginning.free)) == 1
        try:
            found = list(candidates(condition, beginning.free))
        except Unsolved as error:
            raise self._unsolved(beginning, error.condition) from None
        for k, (name, value) in enumerate(found):
            if any(name == other and value == earlier for other, earlier in found[:k]):
                continue
            try:
                terms = tuple(term._substituted({name: value}) for term in beginning.terms)
            except (NoValue, ZeroDivisionError) as error:
                self._refuse(error)
            else:
                yield Beginning(terms, tuple(other for other in beginning.free if other != name))

    def _unsolved(self, beginning: Beginning, condition: Constant) -> ValueError:
        names = [name for name in beginning.free if name in condition._parameters()]
        text = str(condition)
        return ValueError(
            f"a power series solution needs {text[:300]} = 0, where {self.prefix}k is the k-th "
            f"derivative at the point, and that cannot be solved for {' or '.join(names)}; give "
            "initial values that satisfy it"
        )
