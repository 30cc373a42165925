"""Whether a series is real, and on which side of a line it leaves a point, for small positive x.

Parameters and O-terms count as real.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from sage.rings.rational_field import QQ

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.embeddings import into_closure
from ..constants.symbolic_field import CONSTANTS
from ..support.aliases import Number

_TILT = QQ((1, 2**10))


def symbolic_constant(number: Number) -> Constant:
    return as_constant(into_closure(number.parent())(number), CONSTANTS)


def first_complex(numbers: Iterable[Number]) -> Constant | None:
    """The first that is seen not to be real."""
    irrational = (symbolic_constant(c) for c in numbers if c and c.parent() is not QQ)
    return next((c for c in irrational if not c._ball().imag().contains_zero()), None)


def directions(terms: Sequence[Number]) -> list[Constant]:
    """In which a series with these terms leaves 0: its first term, tilted to the side to which
    the series bends. Where a term has parameters, both its signs are possible."""
    nonzero = [symbolic_constant(c) for c in terms if c]
    if not nonzero:
        return [CONSTANTS.zero()]
    lead = nonzero[0]
    bend = first_complex(c / lead for c in nonzero[1:])
    parts = [_unit(lead), *([] if bend is None else [_unit(bend * lead) * _TILT])]
    signs = product(*((1,) if part._is_number() else (1, -1) for part in parts))
    return [CONSTANTS.sum(part * k for part, k in zip(parts, row, strict=True)) for row in signs]


def _unit(number: Constant) -> Constant:
    """Scaled to a modulus near 1."""
    return number * QQ(2) ** -int(abs(number._ball().mid()).log2().round())
