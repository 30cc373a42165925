"""How far each entry of a system must be known."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from ..solutions.vector_remarks import Gap
from .branches import branches
from .error_spread import Reach, valuation
from .formal import Members, local_basis, spaces_of
from .spaces import Order
from .system import Place, System


def needed_precisions(
    system: System, order: Order, places: Iterable[Place], top: int
) -> tuple[dict[Place, int], list[Gap]]:
    """With O-terms from there on, no error reaches a row from which it could change a term."""
    needed = dict.fromkeys(places, -inf)
    for branch in branches(system)[0]:
        own = Reach(branch.system)
        if own.blocked:
            continue
        reach = Reach(branch.system, dict.fromkeys(needed, inf) | branch.system.tails)
        reach.sharpen()
        for space in spaces_of(branch.system, order):
            members, late = Members(space, own, top), reach.late_rows(space)
            for pivot, vector in zip(
                space.pivots, members.vectors(list(range(len(space.pivots)))), strict=True
            ):
                cap = members.cap(pivot)
                rows = reach.high_profile(late, [cap] * system.size)
                channels = reach.view(vector, space)
                errors = reach.first_errors(channels)
                for e, row in errors.items():  # the present O-terms may lower the valuations
                    errors[e] = min(
                        [row, *(first + reach.paths[i][e] for i, first in errors.items())]
                    )
                lows = {
                    channel: min(
                        valuation(channels[c]),
                        *(min(rows[e] - 1, errors[e]) + reach.gains[e][c] for e in rows),
                    )
                    for c, channel in enumerate(reach.channels)
                }
                for i, j, k in needed:
                    power = (
                        -((lows[j, k] - rows[i]) // branch.system.frame.index) + system.levels[i]
                    )
                    needed[i, j, k] = max(needed[i, j, k], power)
    gaps = local_basis(system, order, 0, True)[1] if system.tails else []
    if not gaps and -inf in needed.values():  # there is no solution, and the tails must keep it so
        reach = Reach(system, dict.fromkeys(needed, inf))
        for i, j, k in needed:
            lowest = min(gains[reach.channels.index((j, k))] for gains in reach.gains.values())
            needed[i, j, k] = 1 - lowest + system.levels[i]
    return {place: int(power) for place, power in needed.items() if power != -inf}, gaps
