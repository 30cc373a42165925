"""From an operator's coefficients to an equation over a working field."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import inf

from sage.arith.functions import lcm

from ..coefficients.algorithmic import Algorithmic
from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.translated import Translation
from ..constants.embeddings import Descent, conversion
from ..constants.fields import has_parameters
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, Precision
from ..support.aliases import Number
from ..support.limits import limits, undecided
from .equation import RHS, Data, Equation, Lowering


def lowering(
    coefficients: Sequence[Coefficient],
    derivatives: bool,
    rhs: Coefficient | None = None,
    numbers: Sequence[Number] = (),
    root: int = 1,
) -> Lowering:
    """The equation with a given number of rows. The working field also holds ``numbers``.

    The coefficients are series in the ``root``-th root of the variable.
    """
    if not coefficients:
        raise ValueError("every series solves the zero operator")
    translation = Translation.behind(coefficients)
    if translation is not None and (rhs is None or rhs.is_zero()):
        return _cleared_before_moving(translation, rhs is not None, numbers)
    if all(c.is_zero() or (isinstance(c, Truncated) and not c.jet.poly) for c in coefficients):
        raise ValueError("the operator has no known term, so nothing follows for its solutions")
    field = coefficients[0].field
    if has_parameters(field):  # expand where the arithmetic is fast
        down = conversion(field, CONSTANTS)
        coefficients = [c.mapped(down) for c in coefficients]
        rhs = None if rhs is None else rhs.mapped(down)
    drops = [i * root if derivatives else 0 for i in range(len(coefficients))]
    level = _lowest_row(coefficients, drops)
    everything = dict(enumerate(coefficients)) | ({} if rhs is None else {RHS: rhs})
    starts = {i: level + drop for i, drop in enumerate(drops)}
    if rhs is not None:
        starts[RHS] = max(level, rhs.low() - root * len(coefficients))

    def lower(rows: int) -> Equation:
        jets = {i: known_terms(c, starts[i] + rows) for i, c in everything.items()}
        bottoms = {i: c.bottom for i, c in everything.items() if isinstance(c, Exact) and c.bottom}
        parts = [*(jet.poly for jet in jets.values()), *bottoms.values(), numbers]
        descent = Descent(field, (value for part in parts for value in part))
        jets = {i: jet.mapped(descent.down) for i, jet in jets.items()}
        multiplier = Jet.term(descent.field, 1)
        if bottoms:
            bottoms = {i: descent.down.polynomial(bottom) for i, bottom in bottoms.items()}
            common = lcm(list(bottoms.values()))
            multiplier = Jet(common * ~common[0])
            jets = {i: jet * Jet(multiplier.poly // bottoms.get(i, 1)) for i, jet in jets.items()}
        precisions = {i: c.precision for i, c in everything.items() if c.precision != inf}
        known = [jets[i] for i in range(len(coefficients))]
        return Equation.of(
            Data(descent, derivatives, known, precisions, multiplier, rows, root), jets.get(RHS)
        )

    return lower


def _cleared_before_moving(
    translation: Translation, has_side: bool, numbers: Sequence[Number]
) -> Lowering:
    descent = Descent(translation.point.parent(), [translation.point, *numbers])
    multiplier, known = translation.cleared(descent)
    data = partial(Data, descent, translation.derivatives, known, {}, multiplier)
    return lambda rows: Equation.of(data(rows), Jet.zero(descent.field) if has_side else None)


def known_terms(coefficient: Coefficient, prec: Precision) -> Jet:
    if isinstance(coefficient, Exact):
        return coefficient.top
    if isinstance(coefficient, Truncated):
        return coefficient.jet.known_part()
    return coefficient.expand(prec)


def _lowest_row(coefficients: Sequence[Coefficient], drops: list[int]) -> int:
    """The first row with a known term or an O-term, reading no more terms than that needs."""
    pairs = list(zip(coefficients, drops, strict=True))
    best = min((c.low() - d for c, d in pairs if not isinstance(c, Algorithmic)), default=inf)
    lazy = [(c, drop) for c, drop in pairs if isinstance(c, Algorithmic)]
    if not lazy:
        return int(best)
    low, length = min(c.low() - drop for c, drop in lazy), 1
    while True:
        end = min(best, low + length)
        best = min(best, *(c.expand(end + drop).first_term() - drop for c, drop in lazy))
        if best <= end:
            return int(best)
        if best == inf and length >= limits.max_zero_search:
            raise undecided("whether the operator is zero")
        length *= 2
