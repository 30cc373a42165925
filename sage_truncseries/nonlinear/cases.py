"""Free constants, and the cases into which a condition on them splits a set of solutions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from sage.misc.misc_c import prod

from ..constants.element import Constant
from ..constants.embeddings import FieldMap
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import NoValue
from ..kernels.jets import Jet
from .conditions import (
    Unsolved,
    algebraic_roots,
    linear_part,
    never_zero,
    numerator_of,
    solved,
    vanishing_factors,
)
from .ideals import Ideal

_Case = TypeVar("_Case", bound="Case")
_INVERSE = "the inverse"  # a further constant, whose product with a number is 1


@dataclass(frozen=True, kw_only=True)
class Case:
    """The ``free`` constants, from the oldest on, take all values at which the ``equations`` vanish
    and no number in ``nonzero`` does. ``fixed`` has the values of those that were solved for.

    A condition is solved by roots, unless the case ``keeps_equations``. Those generate a prime
    ideal. Each ideal in ``elsewhere`` is a sibling's, and a case inside one is dropped.
    """

    free: tuple[str, ...] = ()
    nonzero: Mapping[str, Constant] = field(default_factory=dict)  # by their text
    fixed: Mapping[str, Constant] = field(default_factory=dict)
    equations: tuple[Constant, ...] = ()
    elsewhere: tuple[tuple[Constant, ...], ...] = ()
    keeps_equations: bool = False

    def mapped(self: _Case, put: FieldMap) -> _Case:
        """With a substitution applied to all that a subclass holds."""
        return self

    def has_free(self, *numbers: Constant) -> bool:
        return any(number._parameters() & set(self.free) for number in numbers)

    def reduced(self, value: Constant) -> Constant:
        """The same number on this case; it is zero if it vanishes throughout."""
        if not self.equations or not self.has_free(value):
            return value
        ideal = Ideal(self.equations, self.free, [value])
        below = (
            ideal.remainder(value._of_polynomial(factor)) ** -power
            for factor, power in value._fraction.factors.items()
        )
        return prod(below, ideal.remainder(numerator_of(value)))

    def reduced_jet(self, jet: Jet) -> Jet:
        is_plain = not self.equations or jet.field is not CONSTANTS
        return jet if is_plain else jet.mapped(FieldMap(CONSTANTS, CONSTANTS, self.reduced))

    def cancelled(self, value: Constant) -> Constant:
        """Reduced, and without the factors of its denominator that divide it on this case."""
        value = self.reduced(value)
        for factor, power in value._fraction.factors.items() if self.equations else ():
            divisor = value._of_polynomial(factor)
            for _ in range(power if self.has_free(divisor) else 0):
                top = numerator_of(value)
                found = Ideal([divisor, *self.equations], self.free, [top]).cofactors(top)
                if found is None:
                    break
                value = self.reduced(found[0]) * (value / top * divisor)
        return value

    def _open_factors(self, value: Constant) -> dict[str, Constant]:
        factors = vanishing_factors(value, self.free)
        return {text: factor for text, factor in factors.items() if text not in self.nonzero}

    def never_vanishes(self, value: Constant) -> bool:
        """True only if that is plain from its factors."""
        value = self.reduced(value)
        return bool(value) and not self._open_factors(value)

    def witness(self, numbers: Iterable[Constant]) -> Constant:
        """Of the nonzero numbers, one that never vanishes, or else the first."""
        present = [number for number in numbers if number]
        return next(filter(self.never_vanishes, present), present[0])

    def excluding(self: _Case, *values: Constant) -> _Case:
        """The part where some values, which are not zero throughout, are not zero."""
        new = {k: f for value in values for k, f in self._open_factors(self.reduced(value)).items()}
        return replace(self, nonzero={**self.nonzero, **new}) if new else self

    def where_defined(self: _Case, numbers: Iterable[Constant]) -> _Case:
        """The part where no denominator or radicand of these numbers vanishes."""
        return self.excluding(*never_zero(numbers, set(self.free))) if self.free else self

    def values_of(self, names: Iterable[str]) -> dict[str, Constant]:
        """Of those among them that were solved for."""
        return {name: self.cancelled(self.fixed[name]) for name in names if name in self.fixed}

    def needed_equations(self) -> list[Constant]:
        """With roots of parameters, a Gröbner basis may hold two multiples of one."""
        return [
            g
            for k, g in enumerate(self.equations)
            if all(self.has_free(g / h) for h in self.equations[k + 1 :])
        ]

    def needed_inequations(self) -> list[Constant]:
        """Without those that follow from the equations and the others."""
        if not self.keeps_equations:
            return [number for _, number in sorted(self.nonzero.items())]
        needed = dict(self.nonzero)
        for text in self.nonzero if self.equations else ():
            others = prod((f for k, f in needed.items() if k != text), CONSTANTS.one())
            away = CONSTANTS._parameter(_INVERSE) * others - 1
            ideal = Ideal([*self.equations, needed[text], away], (*self.free, _INVERSE))
            if not all(g._parameters() & {_INVERSE} for g in ideal.eliminant(_INVERSE)):
                del needed[text]
        return [Ideal([], self.free, [f]).monic(f) for f in needed.values()]

    def setting(self: _Case, values: Mapping[str, Constant]) -> list[_Case]:
        """The part, if any, where some constants that are in no equation have these values."""
        put = FieldMap(CONSTANTS, CONSTANTS, lambda number: number._substituted(values))
        images = [self.reduced(put(number)) for number in self.nonzero.values()]
        if not all(images):
            return []
        case = replace(
            self.mapped(put),
            free=tuple(name for name in self.free if name not in values),
            nonzero={},
            fixed={**{name: put(value) for name, value in self.fixed.items()}, **values},
            elsewhere=tuple(tuple(map(put, ideal)) for ideal in self.elsewhere),
        )
        return [] if case._is_elsewhere() else [case.excluding(*images)]

    def imposing(self: _Case, *values: Constant, for_newest: bool = False) -> list[_Case]:
        """All parts where the values are zero; ``Unsolved`` if they cannot be written down."""
        tops = (self.reduced(numerator_of(value)._substituted(self.fixed)) for value in values)
        if len(rest := [*filter(None, tops)]) < 2:
            return self._zeros(rest[0], for_newest) if rest else [self]
        easy = [
            k for k, value in enumerate(rest) if self.keeps_equations or self._needs_no_root(value)
        ]
        inner = (g for value in rest for g in value._generators() if not g.is_parameter)
        if not easy and not any(g.parameters & set(self.free) for g in inner):
            return self._by_triangles(rest)
        cases = self._zeros(rest.pop(easy[0] if easy else 0), for_newest)
        return [part for case in cases for part in case.imposing(*rest, for_newest=for_newest)]

    def _needs_no_root(self, value: Constant) -> bool:
        return all(
            self._linear([factor], self.free) for factor in self._open_factors(value).values()
        )

    def _by_triangles(self: _Case, values: Sequence[Constant]) -> list[_Case]:
        """Eliminating first spares roots of the constants that a later condition fixes."""
        found = []
        tops = [prod(self._open_factors(value).values()) for value in values]
        for prime in Ideal(tops, self.free).components():
            cases = [self] if all(map(self.has_free, prime)) else []
            for generator in sorted(prime, key=self._newest):
                cases = [c for case in cases for c in case.imposing(generator, for_newest=True)]
            found += cases
        return found

    def _newest(self, value: Constant) -> int:
        return max(
            (k for k, name in enumerate(self.free) if name in value._parameters()), default=-1
        )

    def _zeros(self: _Case, value: Constant, for_newest: bool) -> list[_Case]:
        if self.keeps_equations:
            return self._by_ideals(value)
        return [*self._by_roots(value, for_newest)]

    def _by_roots(self: _Case, value: Constant, for_newest: bool) -> Iterator[_Case]:
        rest = self
        factors = [
            (f, *solved(f, self.free, for_newest)) for f in self._open_factors(value).values()
        ]
        is_sorted = sum(len(roots) for *_, roots in factors) < 2
        ranks = {id(z): () if is_sorted else _rank(z) for *_, roots in factors for z in roots}
        factors.sort(key=lambda entry: sorted(ranks[id(z)] for z in entry[3]))
        for factor, name, lead, roots in factors:
            try:
                for root in sorted(roots, key=lambda z: ranks[id(z)]):
                    yield from rest.excluding(lead).setting({name: root})
                for special in rest.imposing(lead):
                    yield from special.imposing(factor)
            except (NoValue, ZeroDivisionError):
                raise Unsolved(factor) from None
            rest = rest.excluding(factor)

    def _by_ideals(self: _Case, value: Constant) -> list[_Case]:
        if not (factors := [*self._open_factors(value).values()]):
            return []
        if not self.equations:
            return self._components([prime for factor in factors for prime in self._primes(factor)])
        # A constant that the equations lack can be solved for with no decomposition, which is dear.
        value, bound = prod(factors), {n for g in self.equations for n in g._parameters()}
        linear = self._linear([value], [name for name in self.free if name not in bound])
        for name, lead, rest in linear:
            if self.never_vanishes(lead):
                return self.setting({name: -rest / lead})
        if linear:
            parts = [self.excluding(lead := linear[0][1]), *self.imposing(lead)]
            return [case for part in parts for case in part.imposing(value)]
        return self._components(Ideal([*self.equations, value], self.free).components())

    def _primes(self, factor: Constant) -> list[tuple[Constant, ...]]:
        """A condition on one constant alone is solved at once; Singular would be slow with roots."""
        ideal = Ideal([factor], self.free)
        others = [g for g in factor._generators() if not g.is_algebraic]
        return [(ideal.monic(factor),)] if len(others) == 1 else ideal.components()

    def _linear(
        self, values: Sequence[Constant], names: Sequence[str]
    ) -> list[tuple[str, Constant, Constant]]:
        parts = ((name, linear_part(value, name)) for name in reversed(names) for value in values)
        return [(name, *part) for name, part in parts if part and self.reduced(part[0])]

    def _components(self: _Case, primes: list[tuple[Constant, ...]]) -> list[_Case]:
        primes = [prime for prime in primes if all(map(self.has_free, prime))]
        primes.sort(key=lambda prime: (len(prime), str(prime)))
        return [
            case
            for k, prime in enumerate(primes)
            for case in replace(
                self, equations=prime, elsewhere=(*self.elsewhere, *primes[:k])
            )._solved_out()
        ]

    def _is_elsewhere(self) -> bool:
        tops = (map(numerator_of, ideal) for ideal in self.elsewhere)
        return any(not any(map(self.reduced, ideal)) for ideal in tops)

    def _solved_out(self: _Case) -> list[_Case]:
        """Nothing if it is empty; else with every constant solved for that is rational in the
        others, or is an algebraic number."""
        if self._is_elsewhere() or not all(map(self.reduced, self.nonzero.values())):
            return []
        case = replace(self, nonzero={}).excluding(*self.nonzero.values())
        linear = self._linear(self.equations, self.free)
        for name, lead, rest in linear:
            if case.never_vanishes(lead):
                return case._with_one_of(name, [-rest / lead])
        for name in self.free:
            if any(name in g._parameters() for g in self.equations):
                ideal = Ideal(self.equations, self.free)
                for found in ideal.eliminant(name)[-1:] if self.equations[1:] else self.equations:
                    if all(g.is_algebraic or g.parameters == {name} for g in found._generators()):
                        return case._with_one_of(name, algebraic_roots(found, name))
        if not linear:
            return [case]
        lead = min((lead for _, lead, _ in linear), key=lambda c: c._fraction.top.degree())
        return case.excluding(lead)._solved_out() + case.imposing(lead)

    def _with_one_of(self: _Case, name: str, values: Sequence[Constant]) -> list[_Case]:
        found = []
        for value in values:
            try:
                cases = replace(self, equations=()).setting({name: value})
            except ZeroDivisionError:  # every denominator is nonzero on the case
                continue
            rest = [*filter(None, (g._substituted({name: value}) for g in self.equations))]
            for case in cases:
                if len(rest) > 1:
                    found += case._components(Ideal(rest, case.free).components())
                else:
                    found += case.imposing(*rest)
        return found


def _rank(root: Constant) -> tuple[bool, bool, str]:
    text = str(root)
    return not root, text.startswith("-"), text
