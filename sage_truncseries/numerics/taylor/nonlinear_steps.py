"""A step for a nonlinear equation at ordinary points: its precision, its terms and its length.

These choices enter no bound; ``tubes`` has the proof.
"""

from __future__ import annotations

from contextlib import suppress
from math import ceil, inf, isfinite, log2

from ..enclosures.balls import TooWide, above, ball_field, norm, rows_of, size_in_bits
from ..stepping.states import State
from ..stepping.steps import Step, places_of
from .entry_discs import EntryDisc
from .fixed_point import FixedPoint, NeedsBits, NeedsComplex
from .taylor_terms import SMALLEST, TermCount
from .tubes import System, Tube

WIDE = "the width of the enclosure"
_MOST_TRIES = 6
_GROWTH, _GROWTH_WITH_BALLS, _GROWTH_WITH_TAILS = 7.0, 1.5, 0.15  # bits in one step


def nonlinear_step(
    system: System, disc: EntryDisc, state: State, bits: int, is_exact: bool
) -> Step:
    """Its errors are about ``2^-bits`` beside each unknown, or else small beside the state's width.

    ``is_exact`` says that more bits would make the state narrower.
    """
    places = places_of(system.orders)
    scale = state.centre.base_ring()(disc.radius)
    units = [scale**k for k in range(max(system.orders))]
    start = [z * units[k] for z, (_, k) in zip(state.centre.list(), places, strict=False)]
    spans = zip(rows_of(state.spans), places, strict=False)
    widths = [norm(row) * above(units[k]) for row, (_, k) in spans]
    fine = 7 + bits // 64 + 8 * (not is_exact)  # the bits of the variational polynomials
    sizes, floors = [-inf] * len(system.orders), [-inf] * len(system.orders)
    for (j, _), z, width in zip(places, start, widths, strict=True):
        sizes[j] = max(sizes[j], size_in_bits(z), blur := size_in_bits(width))
        floors[j] = max(floors[j], blur - fine - 8)
    if not (largest := max(sizes)) < inf:
        raise TooWide(WIDE, 0)
    largest = largest if isfinite(largest) else 0
    # The fixed point is to resolve the smallest error that is aimed at, through all roundings.
    goal = min(
        max(
            max(size, largest - bits - SMALLEST) - bits if isfinite(size) else largest - bits, floor
        )
        for size, floor in zip(sizes, floors, strict=True)
    )
    order = max(system.orders)
    guard = (order + 1) * log2(bits + 64) + order * abs(size_in_bits(scale)) + 10
    least, first = max(ceil(guard - goal), fine + ceil(guard) + 16), 24 + ceil(abs(largest))
    spare, more, is_complex = first, 0, any(not z.squash().imag().is_zero() for z in start)
    for _ in range(_MOST_TRIES):
        shift = 16 * ceil((least + more + max(largest, 0)) / 16)
        fixed = FixedPoint(shift, 16 * ceil(spare / 16), is_complex)
        try:
            tube = Tube(system, disc, start, widths, fixed)
            term_count = TermCount(tube.main, bits, [f + shift for f in floors], _decay(bits))
            return _certified(tube, term_count, fine, is_exact)
        except NeedsComplex:
            is_complex = True
        except NeedsBits as lack:
            spare, more = spare + lack.bits + 16, more + 2 * lack.bits + 16
            if spare > 8 * first + 2 * bits + 4000:
                break
    raise TooWide("a singular point", 0.25)


def _decay(bits: int) -> float:
    """The bits from one term to the next that make the least work."""
    return 1.6 if bits < 200 else 2.1 if bits < 600 else 2.6


def _certified(tube: Tube, term_count: TermCount, fine: int, is_exact: bool) -> Step:
    residuals, decay = term_count.residuals(), term_count.measured_decay()
    most_growth = _GROWTH_WITH_BALLS if term_count.is_limited_by_data else _GROWTH
    most_growth = _GROWTH_WITH_TAILS if tube.system.bounds else most_growth
    columns, count = tube.variational(), ceil((fine + 15) / min(decay, 2.5)) + 1
    for _ in range(_MOST_TRIES):
        residuals = tube.lengthened(count) or residuals
        columns.extend(count)
        found = None
        with suppress(TooWide):
            found = tube.proved(columns, residuals, is_exact)
        is_fine = found is not None and found.distortion <= -fine
        bare = found if found is not None and is_fine else tube.estimated(columns, residuals)
        if bare.growth > most_growth:
            raise TooWide("a quick growth", max(0.7 * most_growth / bare.growth, 2.0**-8))
        if is_fine or bare.distortion <= -fine - 1:
            break
        count += ceil((min(bare.distortion, 16) + fine) / 1.5) + 2
    else:
        raise TooWide("a quick growth")
    if found is None or found.distortion > (-6 if is_exact else -1):
        raise TooWide(WIDE, 0 if is_exact else 0.5)
    if found.distortion > -10 and not is_exact:
        most_growth = min(most_growth, _GROWTH_WITH_BALLS / 2)
    by_decay = 2.0 ** min(decay - term_count.decay, 2) / 0.9
    room = min(by_decay, 0.9 * most_growth / found.growth, tube.fixed.room)
    return tube.step(columns, found, ball_field(max(tube.fixed.shift, term_count.bits) + 64), room)
