"""The next power that each unknown can have, from the dominant balances of the equations.

Put ``y = p + C x^r + ...`` for each unknown. A monomial of degrees d then begins with
``C^d x^(d r + w)`` times a polynomial in r, and in each equation the lowest monomials must cancel.
The powers r with the same lowest monomials form a polyhedron, a *cell*; for one equation, cells are
the edges and vertices of the Newton polygon. See Fine, "On the functions defined by differential
equations" (1889), and Cano, "The Newton polygon method for differential equations" (2005).

    sage: from sage_truncseries import desolve_series
    sage: desolve_series(["u' = u*v", "v' = 2*u^2"], puiseux=True, top=-1)[0]
    [u = 1/2*sqrt(2)/x + O(1), v = -1/x + O(1)] for any u_1
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import inf
from typing import NamedTuple

from ppl import Constraint, Linear_Expression, NNC_Polyhedron, Variable  # type: ignore[import-untyped]
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ

from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.singular_terms import Terms
from ..constants.certify import UndecidedNumber
from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..reading import tree
from ..reading.denominators import cleared
from ..reading.polynomials import expanded
from ..reading.rewriting import rewritten
from ..support.aliases import Number
from .beginnings import Beginning
from .cases import Case
from .conditions import Unsolved, vanishing_factors
from .outcomes import Gap
from .problem import Problem

_TERMS_READ = 16  # of an algorithmic series, in search of the first


class _Point(NamedTuple):
    """The lowest monomials of some degrees. ``value`` is their polynomial in the powers, or None if
    an O-term hides it."""

    degrees: tuple[int, ...]
    height: int
    value: Constant | None

    @property
    def power(self) -> Linear_Expression:
        return Linear_Expression(self.degrees, int(self.height))


_Faces = tuple[list[_Point], ...]  # the lowest points of each equation


def first_terms(value: Coefficient, case: Beginning) -> Jet:
    """They are an exact zero if the value is zero throughout the case."""
    if isinstance(value, Exact):
        return case.reduced_jet(value.top)
    length, last = 1, min(value.precision, value.low() + _TERMS_READ * case.root)
    while (
        not (jet := case.reduced_jet(value.expand(value.low() + length))).poly and jet.prec < last
    ):
        length *= 2
    return jet


def _polynomials(problem: Problem) -> tuple[list[tree.Node], dict[int, bool]]:
    """With one more unknown for each root of an expression; and for the place of each of those,
    whether it is a divisor."""
    first = 1 + max(node.place for node in problem.nodes if isinstance(node, tree.Unknown))
    roots: dict[tuple[tree.Node, int], tree.Unknown] = {}
    is_divisor: dict[int, bool] = {}

    def named(node: tree.Node) -> tree.Node:
        if not isinstance(node, tree.Power) or not node.has_unknown:
            return node
        if problem.place.whole_exponent(node) is not None:
            return node
        exponent = QQ(problem.evaluator.plain(node.exponent).constant())
        key = node.base, int(exponent.denominator())
        root = roots.setdefault(key, tree.Unknown(0, first + len(roots)))
        is_divisor[root.place] = is_divisor.get(root.place, False) or exponent < 0
        return tree.Power(root, tree.Number(exponent.numerator()))

    whole = tree.Sum(tuple(equation.root for equation in problem.equations))
    nodes = list(rewritten(whole, named).children)
    for (base, index), root in roots.items():
        nodes.append(tree.Sum((base, tree.Product((tree.Number(-1), *[root] * index)))))
    return [cleared(node, problem.place.whole_exponent)[0] for node in nodes], is_divisor


class Balances:
    """After ``examine``, ``powers`` has a bound from below on the next power of each unknown at
    ``places``. It is infinite if no term can follow, and holds for all solutions but the ``gaps``."""

    def __init__(self, problem: Problem, case: Beginning, places: Sequence[int]) -> None:
        self.problem, self.case, self.places = problem, case, places
        self.powers: dict[int, Number] = dict.fromkeys(places, inf)
        self.gaps: list[Gap] = []
        nodes, is_divisor = _polynomials(problem)
        self._variables = [*range(problem.size), *is_divisor]
        self._choices = [(True,) if is_divisor.get(j) else (False, True) for j in self._variables]
        self._after = [y.prec - 1 for y in case.series] + [-inf] * len(is_divisor)
        self._names = [f"power {j}" for j in self._variables]
        self._equations = [*map(self._points, nodes)]
        self.is_linear = all(sum(p.degrees) < 2 for points in self._equations for p in points)
        self._alone = {id(p): self._roots_of(p) for points in self._equations for p in points}

    def _points(self, node: tree.Node) -> list[_Point]:
        problem, case, root = self.problem, self.case, self.case.root
        at = problem.place.at([y.known_part() for y in case.series], root).evaluator

        def centre(unknown: tree.Unknown) -> tuple[Terms, bool]:
            varies = unknown.place in self._variables
            is_root = varies and unknown.place >= problem.size
            return Terms(CONSTANTS) if is_root else at(unknown), varies

        # Differentiating by x lowers a power of the local variable, but raises it at infinity.
        shift = 1 if problem.chart.at_infinity else -1
        sign = -problem.chart.sign if problem.chart.at_infinity else 1
        lowest: dict[tuple[int, ...], _Point] = {}
        for monomial, c in expanded(node, at, centre).items():
            if (jet := first_terms(c, case)).is_exact_zero():
                continue
            degrees = tuple([place for place, _ in monomial].count(j) for j in self._variables)
            height = jet.valuation() + shift * root * sum(order for _, order in monomial)
            factors = (
                sign * (CONSTANTS._parameter(f"power {place}") / root + shift * k)
                for place, order in monomial
                for k in range(order)
            )
            value = prod(factors, jet.poly[0]) if jet.poly else None
            if (other := lowest.get(degrees)) is not None and other.height == height:
                value = None if value is None or other.value is None else value + other.value
            if other is None or other.height >= height:
                lowest[degrees] = _Point(degrees, height, value)
        return [*lowest.values()]

    def examine(self) -> Constant | None:
        """None, or else a number in the free constants on whose vanishing the answer depends."""
        count, cells = len(self._variables), []
        for is_present in product(*self._choices):
            if any(is_present[j] for j in self.places):
                region = NNC_Polyhedron(count)
                for j, after in enumerate(self._after):
                    if not is_present[j]:
                        region.add_constraint(Variable(j) == 0)
                    elif after != -inf:
                        region.add_constraint(Variable(j) > int(after))
                equations = (
                    [p for p in points if all(is_present[j] for j, d in enumerate(p.degrees) if d)]
                    for points in self._equations
                )
                support = [j for j in range(count) if is_present[j]]
                found = self._cells(region, sorted(filter(None, equations), key=len), ())
                cells += [
                    (self._lows(cell, support), cell, faces, support) for cell, faces in found
                ]
        for lows, cell, faces, support in sorted(cells, key=lambda entry: min(entry[0].values())):
            if all(low >= self.powers[j] * self.case.root for j, low in lows.items()):
                continue
            if (count == 1 or self.is_linear) and self._are_ahead(lows):
                self._record(lows)  # the coefficient is sought anyway, and may be zero
            elif (doubtful := self._doubtful(faces)) is not None:
                return doubtful
            else:
                self._solve(cell, faces, support)
        return None

    def _cells(
        self, region: NNC_Polyhedron, equations: Sequence[list[_Point]], faces: _Faces
    ) -> Iterator[tuple[NNC_Polyhedron, _Faces]]:
        if not equations:
            yield region, faces
            return
        points = equations[0]
        for k, point in enumerate(points):
            bounds = [p.power > point.power for p in points[:k]]
            parts = _within(region, [*bounds, *(p.power >= point.power for p in points[k + 1 :])])
            found = [(part, [point]) for part in parts]
            for other in points[k + 1 :]:
                ways = [(other.power > point.power, []), (other.power == point.power, [other])]
                found = [
                    (part, face + more)
                    for cell, face in found
                    for constraint, more in ways
                    for part in _within(cell, [constraint])
                ]
            for cell, face in found:
                for constraints in self._alone[id(point)] if len(face) == 1 else [[]]:
                    for part in _within(cell, constraints):
                        yield from self._cells(part, equations[1:], (*faces, face))

    def _roots_of(self, point: _Point) -> list[list[Constraint]]:
        """Where a point can be the lowest alone, if that is plain."""
        if not point.value:
            return [[]]
        found = []
        for factor in vanishing_factors(point.value, [*self.case.free, *self._names]).values():
            names = factor._parameters() & set(self._names)
            if self.case.never_vanishes(factor) and not names:
                continue
            if factor._fraction.top.degree() > 1 or len(factor._generators()) > 1 or not names:
                return [[]]
            (name,) = names
            root = QQ(CONSTANTS._parameter(name) - factor / factor._fraction.top.lc())
            found.append([_equal(self._names.index(name), root)])
        return found

    def _lows(self, cell: NNC_Polyhedron, support: Sequence[int]) -> dict[int, Number]:
        bounds = {
            j: cell.minimize(Linear_Expression(Variable(j))) for j in self.places if j in support
        }
        return {
            j: QQ((b["inf_n"], b["inf_d"])) if b["bounded"] else -inf for j, b in bounds.items()
        }

    def _are_ahead(self, lows: dict[int, Number]) -> bool:
        return all(low > self._after[j] for j, low in lows.items())

    def _record(self, lows: dict[int, Number]) -> None:
        for j, low in lows.items():
            self.powers[j] = min(self.powers[j], low / self.case.root)

    def _doubtful(self, faces: _Faces) -> Constant | None:
        values = (point.value for face in faces for point in face if point.value)
        factors = (f for value in values for f in vanishing_factors(value, self.case.free).values())
        own = (f for f in factors if not f._parameters() & set(self._names))
        return next((factor for factor in own if not self.case.never_vanishes(factor)), None)

    def _is_resonant(self, face: list[_Point]) -> bool:
        """Whether a linear term is to cancel a given one, at a power that it annihilates."""
        if sorted(sum(point.degrees) for point in face) != [0, 1]:
            return False
        given, linear = sorted(face, key=lambda point: sum(point.degrees))
        power = {self._names[linear.degrees.index(1)]: CONSTANTS(given.height - linear.height)}
        return linear.value is not None and not linear.value._substituted(power)

    def _solve(self, cell: NNC_Polyhedron, faces: _Faces, support: Sequence[int]) -> None:
        """The lowest monomials must cancel with coefficients that are not zero."""
        powers = [*map(CONSTANTS._parameter, self._names)]
        leads = {j: f"lead {j}" for j in support}
        conditions: list[Number] = [
            sum(
                (int(c) * r for c, r in zip(row.coefficients(), powers, strict=False)),
                CONSTANTS(int(row.inhomogeneous_term())),
            )
            for row in cell.minimized_constraints()
            if row.is_equality()
        ]
        known = [face for face in faces if all(point.value is not None for point in face)]
        for face in sorted(known, key=len):
            monomials = (
                prod((CONSTANTS._parameter(leads[j]) ** p.degrees[j] for j in support), p.value)
                for p in face
            )
            conditions.append(sum(monomials, CONSTANTS.zero()))
        start = Case(
            free=(*self.case.free, *self._names, *leads.values()), nonzero=self.case.nonzero
        )
        reason = "vertex" if len(known) == len(faces) else "tail"
        start = start.excluding(*map(CONSTANTS._parameter, leads.values()))
        try:
            cases = start.imposing(*conditions)
        except (Unsolved, UndecidedNumber):
            cases = [start]
        if not cases and any(map(self._is_resonant, known)):
            self.gaps.append(Gap(self.case, "logarithms"))
        for case in cases:
            values = {j: case.fixed.get(self._names[j], powers[j]) for j in support}
            numbers = {j: value for j, value in values.items() if not case.has_free(value)}
            rationals = {j: _real_part(value) for j, value in numbers.items()}
            for part in _within(
                cell, [_equal(j, r) for j, r in rationals.items() if r is not None]
            ):
                lows = self._lows(part, support)
                if any(value._rational() is None for value in numbers.values()):
                    self.gaps.append(Gap(self.case, "powers"))
                elif self._are_ahead(lows):
                    self._record(lows)
                else:
                    self.gaps.append(self._gap(part, values, reason))

    def _gap(self, cell: NNC_Polyhedron, powers: dict[int, Constant], reason: str) -> Gap:
        """For a cell whose powers come arbitrarily close to the last known ones."""
        case, high = self.case, cell.maximize(Linear_Expression(Variable(min(powers))))
        end = QQ((high["sup_n"], high["sup_d"])) / case.root if high["bounded"] else None
        moving = next(
            (power / case.root for power in powers.values() if case.has_free(power)), None
        )
        return Gap(case, reason if moving is None else "moving", end, moving)


def _real_part(number: Constant) -> Number | None:
    """Nearly, unless it is rational."""
    if (rational := number._rational()) is not None or not number._is_number():
        return rational
    return number._ball().real().mid().exact_rational()


def _equal(place: int, value: Number) -> Constraint:
    return int(value.denominator()) * Variable(place) == int(value.numerator())


def _within(region: NNC_Polyhedron, constraints: Sequence[Constraint]) -> list[NNC_Polyhedron]:
    """The part, if any, that meets them."""
    part = NNC_Polyhedron(region)
    for constraint in constraints:
        part.add_constraint(constraint)
    return [] if part.is_empty() else [part]
