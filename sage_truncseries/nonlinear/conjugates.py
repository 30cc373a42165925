"""Solutions that differ by the sign of one square root: the second is read off the first.

Changing that sign is an automorphism that fixes the equations, so it maps solutions to solutions.
Beyond the resonances, the first terms tell which.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..constants.element import Constant
from ..constants.embeddings import FieldMap
from ..constants.frames import Fraction
from ..constants.generators import Generator
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet


def square_root_in(series: Sequence[Jet]) -> Generator | None:
    """The one generator that is no parameter and no number, if its sign may be changed."""
    used = {g for y in series if y.field is CONSTANTS for c in y.poly for g in c._generators()}
    others = [g for g in used if not g.is_parameter and not g.is_algebraic]
    if len(others) != 1 or not others[0].is_square_root:
        return None
    frame, top, below = others[0].relation[0]._fraction
    if not frame.is_generic or below:
        return None
    return others[0] if any(power % 2 for _, power in top.factor()) else None


def conjugate(known: Sequence[Jet], start: Sequence[Jet]) -> list[Jet] | None:
    """The conjugate of a known solution, if it begins with ``start``."""
    if (root := square_root_in(known)) is None:
        return None
    flip = FieldMap(CONSTANTS, CONSTANTS, lambda number: _flipped(number, root))
    pairs = list(zip(known, start, strict=True))
    is_aligned = len({y.prec - s.prec for y, s in pairs}) == 1
    if is_aligned and all(y.truncated(s.prec).mapped(flip) == s for y, s in pairs):
        return [y.mapped(flip) for y in known]
    return None


def _flipped(number: Constant, root: Generator) -> Constant:
    if root not in number._generators():
        return number
    frame, top, below = number._trimmed()._fraction
    variable = frame.variable(root)
    top, factors = top.subs({variable: -variable}), {}
    for old, power in below.items():
        new = old.subs({variable: -variable})
        factors[new * ~new.lc()], top = power, top * new.lc() ** -power
    return number._new(Fraction(frame, top, factors))
