"""The free constants of a family as the variables of one of Sage's polynomial rings."""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.fields import (
    OutsideField,
    numbers_of,
    parameter_names,
    unreduced_fraction,
    with_parameters,
)
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..support.aliases import Field, Number, Polynomial
from ..support.interrupts import guarded


def field_for(values: Sequence[Constant], numbers: Field) -> Field:
    """The least field, but over these ``numbers`` if they suffice."""
    field = narrow_field(values)
    if field is CONSTANTS or numbers is QQ:
        return field
    try:
        for generator in {g for value in values for g in value._generators() if g.is_algebraic}:
            as_constant(CONSTANTS._of_generator(generator), numbers)
    except OutsideField:
        return field
    return with_parameters(numbers, parameter_names(field))


class FreeConstants:
    """There is no ``ring`` if some number has a root or a function of a symbol, unless the
    constants ``are_variables`` in all."""

    def __init__(
        self, names: Sequence[str], values: Sequence[Constant], numbers: Field, are_variables: bool
    ) -> None:
        self.names, self.ring = list(names), None
        field = field_for([*values, *map(CONSTANTS._parameter, names)], numbers)
        if names and (are_variables or not (field is CONSTANTS or "pi" in parameter_names(field))):
            others = [name for name in parameter_names(field) if name not in names]
            base = field if field is CONSTANTS else with_parameters(numbers_of(field), others)
            self.ring = PolynomialRing(base, len(names), names)

    def polynomial(self, number: Constant) -> Number:
        return number if self.ring is None else self._parts(number)[0]

    @guarded
    def jets(self, jets: Sequence[Jet]) -> Sequence[Jet]:
        """Over the ring, or all over its fractions."""
        if self.ring is None:
            return jets
        parts = [[*map(self._parts, jet.poly)] for jet in jets]
        if all(bottom == 1 for pairs in parts for _, bottom in pairs):
            home, terms = self.ring, [[top for top, _ in pairs] for pairs in parts]
        else:
            home = self.ring.fraction_field()
            terms = [[unreduced_fraction(home, *pair) for pair in pairs] for pairs in parts]
        return [Jet.of_list(home, own, y.shift, y.prec) for own, y in zip(terms, jets, strict=True)]

    def _parts(self, number: Constant) -> tuple[Polynomial, Polynomial]:
        """Its numerator and its denominator, which is 1 unless it holds a free constant."""
        number = number._cancelled()
        above, below = number._of_polynomial(number._fraction.top), CONSTANTS.one()
        for factor, power in number._fraction.factors.items():
            if (value := number._of_polynomial(factor))._parameters() & set(self.names):
                below *= value**power
            else:
                above /= value**power
        return self._in_ring(above), self._in_ring(below)

    def _in_ring(self, number: Constant) -> Polynomial:
        assert self.ring is not None
        frame, top, _ = number._fraction
        groups: dict[tuple[int, ...], list] = {}
        for monomial, c in frame.terms(top):
            powers, rest = [0] * len(self.names), []
            for generator, k in monomial:
                if generator.is_parameter and (name := min(generator.parameters)) in self.names:
                    powers[self.names.index(name)] = k
                else:
                    rest.append((generator, k))
            groups.setdefault(tuple(powers), []).append((tuple(rest), c))
        scale = number._new(number._fraction._replace(top=frame.ring.one()))
        base = self.ring.base_ring()
        terms = {p: as_constant(CONSTANTS._of_terms(t) * scale, base) for p, t in groups.items()}
        return self.ring(terms or 0)
