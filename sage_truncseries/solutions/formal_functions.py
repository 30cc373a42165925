"""Powers, exponentials and logarithms of formal solutions, where these have the same form."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from ..coefficients import formulas
from ..coefficients.kinds import Coefficient, Exact
from ..constants.conversions import as_constant
from ..constants.embeddings import conversion, into_least_field
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import named
from ..kernels.jets import Jet
from ..series.blocks import Block
from ..series.formal_sum import DEFAULT_LENGTH
from ..support.aliases import Number


def narrowed(block: Block) -> Block:
    """From the symbolic constants to the least field."""
    return block.mapped(into_least_field(block.numbers()))


def _applied(function: Callable[[Coefficient], Coefficient], series: Jet, index: int) -> Jet:
    """The known terms choose the side of a cut. The function must cost no precision."""
    image = function(Exact(series.known_part()))
    return (
        image.relative(DEFAULT_LENGTH * index) if series.prec == inf else image.expand(series.prec)
    )


def _calling(name: str) -> Callable[[Coefficient], Coefficient]:
    return lambda series: formulas.apply_function(named(name), [series])


def power(block: Block, exponent: Number) -> Block:
    """Of one series with a known term; each factor is raised on its own."""
    block = block.normalised().mapped(conversion(block.field, CONSTANTS))
    exponent = as_constant(exponent, CONSTANTS)
    series = _applied(lambda unit: formulas.power(unit, exponent), block.parts[0], block.index)
    head = block.exponential.scaled(exponent), block.exponent * exponent
    return narrowed(Block(block.index, *head, [series], block.is_open))


def logarithm(block: Block) -> Block:
    """Of one series with a known term; it is the sum of those of its factors."""
    block = block.normalised().mapped(conversion(block.field, CONSTANTS))
    series = block.exponential + _applied(_calling("log"), block.parts[0], block.index)
    parts = [series, Jet.term(CONSTANTS, block.exponent)]
    return narrowed(Block.of_series(series, block.index).with_parts(parts).opened(block.is_open))


def exponential(block: Block) -> Block:
    """Of a series in a root of x, plus an exact multiple of ``log(x)``."""
    block = block.mapped(conversion(block.field, CONSTANTS))
    plain, *logarithmic = (block.with_parts([part]) for part in block.parts)
    exponent = logarithmic[0].constant() if logarithmic else CONSTANTS.zero()
    found = plain.as_series()
    if found is None or found[0].prec < 1 or exponent is None or len(logarithmic) > 1:
        raise ArithmeticError(
            "the exponential has the form of a formal solution only for a series that is known up "
            "to its constant term, plus an exact multiple of the logarithm; log_coefficients() "
            "gives the series on their own"
        )
    series, index = found
    rest = _applied(_calling("exp"), series.from_power(0), index)
    return narrowed(Block(index, series.truncated(0).known_part(), exponent, [rest], block.is_open))
