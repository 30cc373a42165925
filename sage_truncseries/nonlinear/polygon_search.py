"""All solutions in rational powers, or all power series, from Newton polygons.

The method is that of Fine, "On the functions defined by differential equations" (1889), and Cano,
"The Newton polygon method for differential equations" (2005). A next term ``C t^j`` must cancel the
lowest points for that j. At an edge of the polygon, C is a root of a polynomial; at a vertex, j is
one, and C is free. The powers are taken in ascending order, and C = 0 is a value like any other, so
that a free constant stands for all later starts too. When the lowest point is linear, its
polynomial is the generalized separant, and each later term is fixed except at the roots of that.

Before a number that holds free constants counts as nonzero, its zeros become cases of their own.
An O-term is a point whose polynomial is unknown: where it is lowest, solutions are undetermined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf, lcm

from sage.rings.rational_field import QQ

from ..coefficients.kinds import Coefficient, Truncated
from ..constants import splitting
from ..constants.element import Constant
from ..constants.fields import jet_ring
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..support.aliases import Number, Polynomial
from ..support.limits import check_limit, limits
from .beginnings import Sprout
from .cases import SPARE_CONSTANTS
from .conditions import Unsolved
from .shifted import Point, Shifted
from .stopping import Stop


@dataclass(frozen=True)
class Found:
    """Solutions. Without a ``separant``, the head is the whole solution."""

    sprout: Sprout
    series: Jet
    separant: Polynomial | None = None
    moving: Polynomial | None = None  # its factor whose roots depend on free constants
    stop: Stop | None = None
    is_defined: bool = True  # whether no divisor is the zero series, for certain


@dataclass(frozen=True)
class Failure:
    """The row of a resonance is ``condition``, and not zero."""

    sprout: Sprout
    power: int
    condition: Constant


@dataclass(frozen=True)
class Gap:
    """Solutions that were not decided, with a next power up to ``before``. The ``reason`` is "tail",
    "vertex", "moving", "condition", or the name of a limit."""

    sprout: Sprout
    reason: str
    before: Number | None = None
    detail: Polynomial | Constant | None = None


Outcome = Found | Failure | Gap
_Next = Iterator[Outcome | Sprout]


@dataclass(frozen=True)
class PolygonSearch:
    """``constant`` names the free constant at a power of the equation's variable, and gives its
    term's coefficient. Series are computed below the power ``end`` of that variable."""

    divisors: Sequence[Shifted]
    constant: Callable[[Number], tuple[str, Constant]]
    end: int
    is_ramified: bool

    def outcomes(self, start: Sprout) -> Iterator[Outcome]:
        waiting, seen = [start], set()
        while waiting:
            sprout = waiting.pop()
            terms = [(n, c._key()) for n, c in sprout.head.terms()]
            terms += [(n, c._key()) for n, c in sprout.rest.terms()] if sprout.rest else []
            key = sprout.index, sprout.after, sprout.rest and sprout.rest.prec, sprout.free
            if (state := (key, tuple(terms), frozenset(sprout.nonzero))) in seen:
                continue
            seen.add(state)
            if len(seen) > limits.max_branches:
                yield Gap(start, "max_branches")
                return
            later = []
            for result in self._step(sprout):
                if isinstance(result, Sprout):
                    later.append(result)
                else:
                    yield result
            waiting += later[::-1]

    def _zeros(self, sprout: Sprout, value: Constant) -> list[Sprout | Gap]:
        try:
            return list(sprout.imposing(value))
        except Unsolved as error:
            return [Gap(sprout, "condition", detail=error.condition)]

    def _step(self, sprout: Sprout) -> _Next:
        if not sprout.equation.points:  # the equation has become 0 = 0
            yield Gap(sprout, "vertex")
            return
        pivot, (edge, _) = sprout.pivot, sprout.next_edge()
        if pivot.degree > 1 or pivot.tail is not None:
            if not self.is_ramified and edge is not None and edge < sprout.later_terms.prec:
                yield replace(sprout, after=edge)
                return
        lead = _lead(sprout, pivot)
        if not sprout.never_vanishes(lead):
            if pivot.degree or pivot.tail is not None:
                yield sprout.excluding(lead)
            yield from self._zeros(sprout, lead)
        elif pivot.tail is not None:
            yield Gap(sprout, "tail", edge)
            if pivot.degree:
                yield from self._exact(sprout) if edge is None else [replace(sprout, after=edge)]
        elif pivot.degree == 1:
            yield from self._linear(sprout)
        elif pivot.degree:
            yield from self._nonlinear(sprout)

    def _roots(self, sprout: Sprout) -> tuple[list[Number], Polynomial | None]:
        """The rational roots of the pivot's polynomial that lie ahead, and its moving factor."""
        polynomial, roots, moving = sprout.pivot.polynomial, set(), None
        after = sprout.after if sprout.rest is None else sprout.rest.prec - 1
        for factor, _ in splitting.factors(polynomial):
            if sprout.has_free(*factor):
                moving = factor if moving is None else moving * factor
            else:
                roots |= set(_rational_roots(factor))
        ahead = (root for root in roots if after is None or root > after)
        return sorted(root for root in ahead if self.is_ramified or root.is_integer()), moving

    def _nonlinear(self, sprout: Sprout) -> _Next:
        pivot, (edge, lower) = sprout.pivot, sprout.next_edge()
        if (
            sprout.depth > limits.max_vanishing_order
            or len(sprout.free) > sprout.equation.order + SPARE_CONSTANTS
        ):
            yield Gap(sprout, "max_vanishing_order")
            return
        roots: list[Number] = []
        if pivot.polynomial:
            roots, moving = self._roots(sprout)
            if moving is not None:
                yield Gap(sprout, "moving", edge, moving)
        elif self.is_ramified:
            yield Gap(sprout, "vertex", edge)
        else:
            roots = [QQ(sprout.later_terms.prec)]
        power = min([*roots, *([] if edge is None else [edge])], default=None)
        if power is None:
            yield from self._exact(sprout)
        elif not self.is_ramified and not power.is_integer():
            yield replace(sprout, after=power)
        elif sprout.index * power.denominator() > limits.max_ramification:
            yield Gap(sprout, "max_ramification")
        else:
            yield from self._balance(sprout, power, [*lower, pivot] if power == edge else [pivot])

    def _balance(self, sprout: Sprout, power: Number, points: list[Point]) -> _Next:
        """The coefficients of a power at which these points are the lowest."""
        if (tail := next((p.tail for p in points if p.tail is not None), None)) is not None:
            generic = sprout.excluding(tail)
            yield Gap(generic, "tail", power)
            yield replace(generic, after=power)
            yield from self._zeros(sprout, tail)
            return
        values = {point.degree: point.polynomial(CONSTANTS(power)) for point in points}
        balance = jet_ring(CONSTANTS)([values.get(d, 0) for d in range(points[-1].degree + 1)])
        if not balance:
            name, coefficient = self.constant(power / sprout.index)
            yield replace(sprout, free=(*sprout.free, name)).with_term(coefficient, power)
            return
        lead = balance.leading_coefficient()
        roots = [root for root, _ in splitting.roots(balance)]
        for root in sorted(
            roots, key=lambda root: (not root, str(root).startswith("-"), str(root))
        ):
            yield sprout.excluding(lead).with_term(root, power)
        yield from self._zeros(sprout, lead)

    def _linear(self, sprout: Sprout) -> _Next:
        (roots, moving), level = self._roots(sprout), sprout.pivot.height
        if sprout.after is None:
            edge, _ = sprout.next_edge()
            first = min([*roots, *([] if edge is None else [edge])], default=0)
            yield replace(sprout, after=QQ(first - 1))
        elif (factor := lcm(*(int(root.denominator()) for root in roots))) > 1:
            is_fine = sprout.index * factor <= limits.max_ramification
            yield sprout.ramified(factor) if is_fine else Gap(sprout, "max_ramification")
        elif not roots:
            yield from self._complete(sprout, moving)
        elif (stop := sprout.stop((power := int(roots[0])) + 1)) is not None:
            lead = next(iter(stop.leads.values()))
            reached = replace(sprout, rest=sprout.lifted(stop.power))
            yield Gap(reached.excluding(lead), "tail", QQ(power))
            yield from self._zeros(reached, lead)
        else:
            gap = power - sprout.later_terms.prec
            check_limit("max_root_gap", gap, "the distance to a root of the generalized separant")
            z = sprout.lifted(power).known_part()
            condition = sprout.equation.known_value(z, level + power + 1)[level + power]
            reached = replace(sprout, rest=z.truncated(power))
            if moving is not None and sprout.later_terms.prec < power:
                yield Gap(sprout, "moving", QQ(power - 1), moving)
                for j in range(sprout.later_terms.prec, power):
                    reached = reached.excluding(moving(CONSTANTS(j)))
            if condition:
                yield Failure(reached, power, condition)
                yield from self._zeros(reached, condition)
            else:
                name, coefficient = self.constant(QQ((power, sprout.index)))
                rest = (z + Jet.term(CONSTANTS, coefficient, power)).truncated(power + 1)
                yield replace(reached, rest=rest, free=(*sprout.free, name))

    def _complete(self, sprout: Sprout, moving: Polynomial | None) -> _Next:
        """No root lies ahead."""
        is_defined = True
        for divisor in self.divisors:
            value, is_final = self._divisor_at(sprout, divisor)
            if not value.poly and not is_final:
                is_defined = False
            elif (cases := self._unless_nonzero(sprout, value)) is not None:
                yield from cases
                return
        stop = sprout.stop(end := self.end * sprout.index)
        series = sprout.solution(end if stop is None else stop.power)
        yield Found(sprout, series, sprout.pivot.polynomial, moving, stop, is_defined)

    def _divisor_at(self, sprout: Sprout, divisor: Shifted) -> tuple[Jet, bool]:
        """Its first terms at the solution. If there are none: whether more terms cannot help."""
        first, index = sprout.later_terms.prec, sprout.index
        for length in range(first, first + limits.max_vanishing_order * index + 1):
            stop = sprout.stop(length)
            z = sprout.lifted(length if stop is None else stop.power)
            if (value := _value(divisor, sprout.head + z, index)).poly or stop is not None:
                return value, True
            if all(c.is_zero() for c in sprout.equation.values(z.known_part()).values()):
                return _value(divisor, sprout.head + z.known_part(), index), True
        return value, False

    def _unless_nonzero(self, sprout: Sprout, value: Jet) -> list[Sprout | Gap] | None:
        """What becomes of a sprout at which a divisor has this value; None if it is never zero."""
        if not value.poly:
            return [] if value.is_exact_zero() else [Gap(sprout, "tail")]
        if any(map(sprout.never_vanishes, value.poly)):
            return None
        return [sprout.excluding(value.poly[0]), *self._zeros(sprout, value.poly[0])]

    def _exact(self, sprout: Sprout) -> _Next:
        """The head solves every prolongation, and no further term can follow."""
        for divisor in self.divisors:
            value = _value(divisor, sprout.head, sprout.index)
            if (cases := self._unless_nonzero(sprout, value)) is not None:
                yield from cases
                return
        yield Found(sprout, sprout.head.truncated(self.end * sprout.index))


def _lead(sprout: Sprout, point: Point) -> Constant:
    """A number that shows the point to be there. One whose polynomial is zero rules nothing out."""
    if point.tail is not None:
        return point.tail
    terms = [c for c in reversed(point.polynomial.list()) if c] or [CONSTANTS.one()]
    return next(filter(sprout.never_vanishes, terms), terms[0])


def _rational_roots(factor: Polynomial) -> list[Number]:
    if factor.degree() > 1 and all(c._fraction.frame.is_generic for c in factor):
        return []  # it is irreducible
    return [r for z, _ in splitting.roots(factor) if (r := z._rational()) is not None]


def _value(polynomial: Shifted, y: Jet, index: int) -> Jet:
    """The first terms that all prolongations give it; y is in the ``index``-th root of its variable."""
    total: Coefficient | None = None
    for tail, value in polynomial.ramified(index).values(y).items():
        term = value * Truncated(Jet.zero(CONSTANTS, 0)) if tail else value
        total = term if total is None else total + term
    assert total is not None
    if total.is_zero() or total.precision != inf:
        return total.expand(total.precision)
    return total.relative(1)
