"""Solve one condition on free constants, which are parameters among the symbolic constants."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from sage.rings.rational_field import QQ

from ..constants import splitting
from ..constants.certify import UndecidedNumber, norm
from ..constants.element import Constant
from ..constants.fields import jet_ring
from ..constants.frames import Frame, irreducible_factors
from ..constants.generators import Generator, Parameter
from ..constants.ordering import size
from ..constants.powers import Power
from ..constants.roots import Root
from ..constants.symbolic_field import CONSTANTS
from ..support.aliases import Polynomial


class Unsolved(ValueError):
    """A condition that is algebraic in none of its free constants."""

    def __init__(self, condition: Constant) -> None:
        super().__init__()
        self.condition = condition


def vanishing_factors(condition: Constant, free: Collection[str]) -> Mapping[str, Constant]:
    """The factors that can vanish, by their text; what is inside stands for a root or a logarithm."""
    frame, top, _ = condition._fraction
    return (
        _vanishing_factors(frame, top, names)
        if (names := condition._parameters() & set(free))
        else {}
    )


@lru_cache(maxsize=1024)  # a search asks about the same few again and again, and texts are dear
def _vanishing_factors(frame: Frame, top: Polynomial, free: frozenset[str]) -> dict[str, Constant]:
    found: dict[str, Constant] = {}
    for factor, _ in irreducible_factors(top):
        generators = frame.used([factor])
        if not any(g.parameters & free for g in generators):
            continue
        if factor.is_monomial() and (inner := _vanishes_with(generators[0])) is not None:
            found |= vanishing_factors(inner, free)
        else:
            number = primitive(frame, factor)
            found[str(number)] = number
    return dict(sorted(found.items()))  # Singular's order depends on what was computed before


def numerator_of(number: Constant) -> Constant:
    return number._of_polynomial(number._fraction.top)


def primitive(frame: Frame, polynomial: Polynomial) -> Constant:
    """Scaled as one would write it in a condition."""
    value = CONSTANTS._of_polynomial(frame, polynomial * ~QQ(polynomial.content()))
    return -value if str(value).startswith("-") else value


def solved(
    factor: Constant, free: Sequence[str], for_newest: bool = False
) -> tuple[str, Constant, list[Constant]]:
    """A constant, and its values at which a factor vanishes if the number between them does not.

    It is the newest that needs no root, if there is one, unless it is to be solved ``for_newest``.
    """
    frame, top, _ = factor._fraction
    names = [name for name in reversed(free) if name in factor._parameters()]
    polynomials = [(n, p) for n in names if (p := _polynomial_in(frame, top, n)) is not None]
    if not polynomials:
        raise Unsolved(factor)
    name, polynomial = next(
        (e for e in polynomials if for_newest or e[1].degree() < 2), polynomials[0]
    )
    values = [z for z, _ in splitting.roots(polynomial) if _solves(factor, name, z)]
    return name, polynomial.leading_coefficient(), values


def as_polynomial(value: Constant, name: str) -> Polynomial:
    """The numerator, in a constant that stands in no function."""
    polynomial = _polynomial_in(value._fraction.frame, value._fraction.top, name)
    assert polynomial is not None
    return polynomial


def algebraic_roots(value: Constant, name: str) -> list[Constant]:
    """From right to left. Each generates a field of its own degree, which radicals need not."""
    found = []
    for factor, _ in splitting.factors(as_polynomial(value, name)):
        if factor.degree() < 3:
            found += [root for root, _ in splitting.roots(factor)]
        else:
            numbered = (Root.of(factor.list()[:-1], k) for k in range(factor.degree()))
            found += map(CONSTANTS._of_generator, numbered)
    return sorted(found, key=lambda root: size(-root))


def linear_part(value: Constant, name: str) -> tuple[Constant, Constant] | None:
    """The lead and the rest, if the numerator is of degree 1 in a constant."""
    frame, top, _ = value._fraction
    if [g for g in value._generators() if name in g.parameters] != [Parameter.named(name)]:
        return None
    variable = frame.variable(Parameter.named(name))
    if top.degree(variable) != 1:
        return None
    lead = top.coefficient({variable: 1})
    return value._of_polynomial(lead), value._of_polynomial(top - lead * variable)


def never_zero(numbers: Iterable[Constant], free: set[str]) -> Iterator[Constant]:
    """The factors of denominators, and of what stands under a root or a logarithm."""
    numbers = list(numbers)
    used = dict.fromkeys(g for number in numbers for g in number._generators())
    for generator in (g for g in used if g.parameters & free):
        inner = generator.base if isinstance(generator, Power) else generator.logarithm_of
        yield from never_zero([*generator.arguments, *([] if inner is None else [~inner])], free)
    factors = dict.fromkeys((n._fraction.frame, f) for n in numbers for f in n._fraction.factors)
    for frame, factor in factors:
        generators = frame.used([factor])
        is_power = factor.is_monomial() and isinstance(generators[0], Power)
        if not is_power and any(generator.parameters & free for generator in generators):
            yield primitive(frame, factor)


def _solves(condition: Constant, name: str, value: Constant) -> bool:
    """Whether a root of the norm is on the principal branch, for all values of the parameters."""
    if not any(g.has_branches and name in g.parameters for g in condition._generators()):
        return True
    try:
        rest = condition._substituted({name: value})
        if not rest or not any(generator.has_branches for generator in rest._generators()):
            return not rest
    except ZeroDivisionError:
        return False
    except UndecidedNumber:
        pass
    raise Unsolved(condition)


def _vanishes_with(generator: Generator) -> Constant | None:
    """What must be zero if a power or a logarithm is."""
    if isinstance(generator, Power):
        return CONSTANTS.one() if generator.base is None else generator.base
    return None if generator.logarithm_of is None else generator.logarithm_of - CONSTANTS.one()


def _polynomial_in(frame: Frame, polynomial: Polynomial, name: str) -> Polynomial | None:
    """A multiple that is a polynomial in one constant, if there is one."""
    dependent = [g for g in frame.generators if name in g.parameters and not g.is_parameter]
    total = norm(frame, polynomial, among=dependent)
    if not total or set(frame.used([total])) & set(dependent):
        return None
    if Parameter.named(name) not in frame.generators:
        return None
    variable = frame.variable(Parameter.named(name))
    terms = (total.coefficient({variable: k}) for k in range(total.degree(variable) + 1))
    return jet_ring(CONSTANTS)([CONSTANTS._of_polynomial(frame, term) for term in terms])
