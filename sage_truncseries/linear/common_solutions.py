"""The polynomials, in x or in log(x), that solve every prolongation exactly."""

from __future__ import annotations

from typing import NamedTuple

from sage.arith.misc import falling_factorial
from sage.matrix.constructor import matrix

from ..kernels.jets import Jet
from .equation import RHS, Equation


class CommonSolutions(NamedTuple):
    """Polynomials in echelon form, and how many of ``1, log(x), log(x)^2, ...`` are solutions.

    Unless ``proved``, they are solutions only as far as algorithmic coefficients were expanded.
    """

    polynomials: list[Jet]
    log_powers: int
    proved: bool


def common_solutions(equation: Equation) -> CommonSolutions:
    """All tails must kill such a solution, so it lies in the kernel of the lowest one."""
    data, field = equation.data, equation.data.descent.field
    order = min(i for i in data.precisions if i != RHS)
    lower = data.coefficients[:order]
    if not data.derivatives:
        count = next((i for i, coefficient in enumerate(lower) if coefficient.poly), order)
        proved = all(coefficient.is_exact_zero() for coefficient in lower[:count])
        return CommonSolutions([Jet.term(field, 1)] * min(count, 1), count, proved)
    images = [
        _total(
            [a.shifted(j - i).scaled(falling_factorial(j, i)) for i, a in enumerate(lower[: j + 1])]
        )
        for j in range(order)
    ]
    horizon = min((image.prec for image in images), default=0)
    rows = sorted({n for image in images for n, _ in image.terms() if n < horizon})
    conditions = matrix(field, order, len(rows), [[image[n] for n in rows] for image in images])
    kernel = [list(vector) for vector in conditions.left_kernel().basis()]
    residuals = [
        _total([image.scaled(c) for image, c in zip(images, vector, strict=True)])
        for vector in kernel
    ]
    proved = all(residual.is_exact_zero() for residual in residuals)
    return CommonSolutions([Jet.of_list(field, vector) for vector in kernel], 0, proved)


def _total(jets: list[Jet]) -> Jet:
    return sum(jets[1:], jets[0])
