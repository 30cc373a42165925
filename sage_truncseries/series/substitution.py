"""Values for parameters: what ``subs`` takes, and what it does to numbers, series and points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.embeddings import FieldMap, into_least_field
from ..constants.fields import has_parameters, is_polynomial_ring
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import NoValue
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Number
from .sage_forms import into_field_of_terms


def parameters_in(numbers: Iterable[Number]) -> set[str]:
    """Of constants, symbolic expressions, and polynomials or fractions in further names."""
    names: set[str] = set()
    for number in numbers:
        home = parent(number)
        if home is SR or home is CONSTANTS or is_polynomial_ring(home) or has_parameters(home):
            names |= as_constant(number, CONSTANTS)._parameters()
    return names


class Substitution:
    """Constants for some parameters, all at once. Results lie in the least field for them."""

    def __init__(self, values: Mapping[str, Any], chart: Chart) -> None:
        self.values = {name: as_constant(value, CONSTANTS) for name, value in values.items()}
        self.text = ", ".join(f"{name}={value}" for name, value in self.values.items())
        self.advice = f"; solve L.subs({self}) instead, or the equation with these values"
        for value in self.values.values():
            if taken := value._parameters() & {chart.name}:
                raise ValueError(f"a value cannot depend on the variable {min(taken)}")

    def __str__(self) -> str:
        return self.text

    def renamed(self, names: Mapping[str, str]) -> Substitution:
        """The same values for other names; errors still speak of the old ones."""
        other = copy(self)
        other.values = {names[name]: value for name, value in self.values.items()}
        return other

    def __call__(self, number: Number) -> Constant:
        try:
            return as_constant(number, CONSTANTS)._substituted(self.values)
        except ZeroDivisionError:
            raise self.pole() from None
        except NoValue as error:
            raise self.pole(str(error)) from None

    def pole(self, fault: str = "a denominator vanishes") -> ValueError:
        return ValueError(f"at {self}, {fault}{self.advice}")

    def numbers(self, numbers: Iterable[Number]) -> list[Number]:
        images = [self(number) for number in numbers]
        return list(map(into_least_field(images), images))

    def jets(self, jets: Sequence[Jet]) -> list[Jet]:
        """Over one field."""
        images = [jet.mapped(FieldMap(jet.field, CONSTANTS, self)) for jet in jets]
        into = into_field_of_terms(c for jet in images for c in jet.poly)
        return [jet.mapped(into) for jet in images]

    def chart(self, chart: Chart) -> Chart:
        if chart.point is None:
            return chart
        return replace(chart, point=self.numbers([chart.point])[0] or None)
