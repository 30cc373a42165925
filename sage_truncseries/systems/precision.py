"""How far each entry of a system must be known."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from ..solutions.vector_remarks import Gap
from .branches import branches
from .error_spread import ErrorSpread, valuation
from .formal import Members, local_basis, spaces_of
from .spaces import Order
from .system import Place, System


def needed_precisions(
    system: System, order: Order, places: Iterable[Place], top: int
) -> tuple[dict[Place, int], list[Gap]]:
    """With O-terms from there on, no error reaches a row from which it could change a term."""
    needed = dict.fromkeys(places, -inf)
    for branch in branches(system)[0]:
        own = ErrorSpread(branch.system)
        if own.blocked:
            continue
        spread = ErrorSpread(branch.system, dict.fromkeys(needed, inf) | branch.system.tails)
        spread.sharpen()
        for space in spaces_of(branch.system, order):
            members, late = Members(space, own, top), spread.late_rows(space)
            for pivot, vector in zip(
                space.pivots, members.vectors(list(range(len(space.pivots)))), strict=True
            ):
                cap = members.cap(pivot)
                rows = spread.high_profile(late, [cap] * system.size)
                channels = spread.view(vector, space)
                errors = spread.first_errors(channels)
                for e, row in errors.items():  # the present O-terms may lower the valuations
                    errors[e] = min(
                        [row, *(first + spread.paths[i][e] for i, first in errors.items())]
                    )
                lows = {
                    channel: min(
                        valuation(channels[c]),
                        *(min(rows[e] - 1, errors[e]) + spread.gains[e][c] for e in rows),
                    )
                    for c, channel in enumerate(spread.channels)
                }
                for i, j, k in needed:
                    power = (
                        -((lows[j, k] - rows[i]) // branch.system.frame.index) + system.levels[i]
                    )
                    needed[i, j, k] = max(needed[i, j, k], power)
    gaps = local_basis(system, order, 0, True)[1] if system.tails else []
    if not gaps and -inf in needed.values():  # there is no solution, and the tails must keep it so
        spread = ErrorSpread(system, dict.fromkeys(needed, inf))
        for i, j, k in needed:
            lowest = min(gains[spread.channels.index((j, k))] for gains in spread.gains.values())
            needed[i, j, k] = 1 - lowest + system.levels[i]
    return {place: int(power) for place, power in needed.items() if power != -inf}, gaps
