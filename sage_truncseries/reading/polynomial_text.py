"""A differential polynomial as an equation is written, with its O-terms and its divisors."""

from __future__ import annotations

from collections.abc import Mapping

from ..coefficients.kinds import Coefficient, Exact
from ..printing.notation import Plain
from .polynomials import DifferentialPolynomial, Powers


def equation_text(equation: DifferentialPolynomial, unknown: str, style: Plain) -> str:
    y = style.name(unknown)
    orders = range(equation.length)
    names = [style.derivative(y, k) for k in orders]

    def written(terms: Mapping[Powers, Coefficient]) -> str:
        entries = []
        for powers, c in terms.items():
            factors = [
                style.raised(name, str(k)) for name, k in zip(names, powers, strict=True) if k
            ]
            parts = c.top.terms() if isinstance(c, Exact) else [(0, c.render(style))]
            entries += [((n, *powers), style.product(style.term(a, n), *factors)) for n, a in parts]
        entries.sort(key=lambda entry: (sum(entry[0]), entry[0]), reverse=True)
        return style.sum(text for _, text in entries)

    def tail(terms: Mapping[Powers, Coefficient]) -> str:
        low = min(c.low() for c in terms.values())
        units = (Exact.term(equation.field, sign, -low) for sign in (1, -1))
        texts = (written({powers: c * unit for powers, c in terms.items()}) for unit in units)
        factor = min(texts, key=lambda text: text.startswith("-"))
        if not low and len(terms) == 1 and factor.startswith(y):
            return style.call("O", factor)
        return style.product(style.big_oh(low), factor)

    first, *others = (
        style.sum((tail if key else written)(terms) for key, terms in whole.items())
        for whole in equation.wholes()
    )
    return ", ".join([f"{first} = 0", *(f"{text} {style.unequal} 0" for text in others)])
