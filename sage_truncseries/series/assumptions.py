"""Conditions ``Re(c) > 0`` on constants, under which some terms are smaller than others."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import product

from sage.functions.other import real_part
from sage.rings.rational_field import QQ

from ..constants.certify import accurate_ball
from ..constants.element import Constant
from ..constants.formulas import to_formula
from ..constants.powers import Power, summands
from ..constants.symbolic_field import CONSTANTS
from ..printing.notation import Plain
from ..support.aliases import Number, Symbolic
from .substitution import Substitution

# Rational multiples of the real parts of monomials, which count as independent; the key None has
# the constant term, which is exact. It stands for the claim that the real part of the sum is
# positive, or for False not negative.
_Inequality = tuple[dict[Hashable, Number], bool]
_LARGE = 1000


def is_positive_part(number: Constant) -> bool | None:
    """Whether the real part is proved positive; None if that depends on parameters."""
    if number._is_number():
        return _sign(number) > 0
    return None if can_hold([number]) else False


def _split(number: Constant) -> tuple[list[tuple[Number, Constant]], Constant]:
    """Multiples of monomials with parameters, and the number that is left."""
    terms = [(c, unit) for c, unit in summands(number) if not unit._is_number()]
    return terms, number - CONSTANTS.sum(unit * c for c, unit in terms)


def _sign(number: Number) -> int:
    """Of the real part of a rational number or a constant; 0 unless another sign is proved."""
    real = number._rational() if isinstance(number, Constant) else number
    real = accurate_ball(number).real() if real is None else real
    return int(real > 0) - int(real < 0)


def _inequalities(number: Constant, is_strict: bool) -> list[_Inequality]:
    """The first is for the number; the others say what holds for the roots in it anyway."""
    terms, rest = _split(number)
    form: dict[Hashable, Number] = {unit._key(): c for c, unit in terms}
    roots = [({unit._key(): QQ.one()}, False) for _, unit in terms if _is_principal_root(unit)]
    form[None] = rest if (rational := rest._rational()) is None else rational
    return [(form, is_strict), *roots]


def _is_principal_root(unit: Constant) -> bool:
    (root, *others) = unit._generators()
    is_radical = not others and isinstance(root, Power) and root.relation
    return bool(is_radical) and unit == CONSTANTS._of_generator(root)


def can_hold(positive: Iterable[Constant], not_positive: Iterable[Constant] = ()) -> bool:
    """False proves that no parameters give the real parts these signs (Fourier and Motzkin)."""
    rows = [row for c in positive for row in _inequalities(c, True)]
    rows += [row for c in not_positive for row in _inequalities(-c, False)]
    while key := next((key for form, _ in rows for key in form if key and form[key]), None):
        above, below = ([r for r in rows if sign * r[0].get(key, 0) > 0] for sign in (1, -1))
        rows = [row for row in rows if not row[0].get(key)]
        for (up, one), (down, other) in product(above, below):
            form = {k: up.get(k, 0) / up[key] - down.get(k, 0) / down[key] for k in {*up, *down}}
            rows += [row for row in [(form, one or other)] if row not in rows]
    return all(_sign(form.get(None, 0)) >= int(is_strict) for form, is_strict in rows)


def without_implied(conditions: Iterable[Constant]) -> list[Constant]:
    """Of conditions that can hold together, those that the others do not imply."""
    kept = list({c._key(): c for c in map(_scaled, conditions) if not c._is_number()}.values())
    for condition in list(kept):
        others = [c for c in kept if c is not condition]
        if not can_hold(others, [condition]):
            kept = others
    return sorted(kept, key=lambda c: (str(_sides(c)[0]), not _sides(c)[1]))


def holds_for_large_parameters(conditions: Sequence[Constant]) -> bool:
    """Of results whose conditions exclude each other, such a one is most often meant."""
    large = {name: CONSTANTS(_LARGE) for c in conditions for name in c._parameters()}
    try:
        return all(is_positive_part(c._substituted(large)) for c in conditions)
    except (ValueError, ZeroDivisionError):
        return False


def _scaled(condition: Constant) -> Constant:
    terms, _ = _split(condition)
    return condition * ~QQ(min((abs(c) for c, _ in terms), default=1))


def _sides(condition: Constant) -> tuple[Constant, bool, Constant]:
    """What is bounded, whether from below, and the bound."""
    terms, rest = _split(condition)
    if not accurate_ball(rest).imag().is_zero():
        if (real := _real_part(rest)) is None:  # the number stays inside ``Re``
            rest = CONSTANTS.zero()
        else:
            condition, rest = condition - rest + real, real
    if all(c < 0 for c, _ in terms):
        return rest - condition, False, rest
    return condition - rest, True, -rest


def _real_part(number: Constant) -> Constant | None:
    """Sage's formula for it, if there is one and its value agrees."""
    ball = accurate_ball(number)
    try:
        real = CONSTANTS(to_formula(number).real_part())
        return real if accurate_ball(real).overlaps(ball.parent()(ball.real())) else None
    except (TypeError, ValueError, ArithmeticError):
        return None


def as_relation(condition: Constant) -> Symbolic:
    left, is_above, bound = _sides(condition)
    side = real_part(to_formula(left), hold=True)
    return side > to_formula(bound) if is_above else side < to_formula(bound)


def condition_text(condition: Constant, style: Plain) -> str:
    left, is_above, bound = _sides(condition)
    name = style.operator_name("Re")
    return f"{name}{style.bracket(style.number(left))} {'<>'[is_above]} {style.number(bound)}"


def with_conditions(text: str, conditions: Sequence[Constant], style: Plain) -> str:
    return style.assuming(text, [condition_text(condition, style) for condition in conditions])


def with_values(conditions: Sequence[Constant], put: Substitution, style: Plain) -> list[Constant]:
    """Those that are left after a substitution; an error if it breaks one."""
    images = [put(condition) for condition in conditions]
    for end, condition in enumerate(conditions, 1):
        if not can_hold(images[:end]):
            raise put.pole(f"the assumption {condition_text(condition, style)} fails")
    return without_implied(images)
