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
from ..kernels.jets import Jet
from ..support.aliases import Number
from .kinds import Coefficient, Exact, Truncated

_TERM_COUNTS = (2, 4, 8, 16, 30)
_TILT = QQ((1, 2**10))


def symbolic_constant(number: Number) -> Constant:
    return as_constant(into_closure(number.parent())(number), CONSTANTS)


def first_complex(numbers: Iterable[Number]) -> Constant | None:
    """The first that is seen not to be real."""
    irrational = (symbolic_constant(c) for c in numbers if c and c.parent() is not QQ)
    return next((c for c in irrational if not c._ball().imag().contains_zero()), None)


def telling_terms(series: Coefficient, start: int) -> Jet:
    """From this power on, enough to show the line along which it leaves, and to which side."""
    if isinstance(series, Truncated):
        return series.jet.from_power(start)
    if isinstance(series, Exact):
        top, bottom = series.polynomials()
        return series.relative(top.degree() + bottom.degree() + 1).from_power(start)
    is_real = series.is_formula and first_complex(series.constants()) is None
    for count in _TERM_COUNTS:  # each further term of a nested formula is dearer
        jet = series.expand(start + count).from_power(start)
        if jet.poly and (is_real or _bend(jet.poly.list()) is not None):
            break
    return jet


def _bend(terms: Sequence[Number]) -> Constant | None:
    """The first term that is no real multiple of the first, as that multiple."""
    lead, *others = (symbolic_constant(c) for c in terms if c)
    return first_complex(c / lead for c in others)


def directions(terms: Sequence[Number]) -> list[Constant]:
    """In which a series with these terms leaves 0: its first term, tilted to the side to which
    the series bends. Where a term has parameters, or none is known, both signs are possible."""
    if not any(terms):
        return [CONSTANTS.one(), -CONSTANTS.one()]
    lead, bend = symbolic_constant(next(filter(None, terms))), _bend(terms)
    parts = [_unit(lead), *([] if bend is None else [_unit(bend * lead) * _TILT])]
    signs = product(*((1,) if part._is_number() else (1, -1) for part in parts))
    return [CONSTANTS.sum(part * k for part, k in zip(parts, row, strict=True)) for row in signs]


def _unit(number: Constant) -> Constant:
    """Scaled to a modulus near 1."""
    return number * QQ(2) ** -int(abs(number._ball().mid()).log2().round())
