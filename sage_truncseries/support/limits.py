"""The adjustable limits, and checks against them."""

from __future__ import annotations

import operator
from dataclasses import dataclass, fields
from typing import Any

from sage.rings.rational import Rational


def as_integer(value: Any, name: str) -> int:
    """``value`` as a Python integer; floats, booleans and fractions are refused."""
    if isinstance(value, Rational) and value.denominator() == 1:
        return int(value)
    if not isinstance(value, bool):
        try:
            return operator.index(value)
        except (TypeError, ValueError):
            pass
    raise TypeError(f"{name} must be an integer, not {value!r}")


def as_natural(value: Any, name: str) -> int:
    if (natural := as_integer(value, name)) < 0:
        raise ValueError(f"{name} must not be negative, but it is {natural}")
    return natural


def checked_initial(values: Any, name: str = "initial") -> list[Any]:
    if (
        isinstance(values, (str, dict, set))
        or not hasattr(values, "__len__")
        or hasattr(values, "operands")
    ):
        raise TypeError(f"{name} must be a list of values, not {values!r}")
    return list(values)


@dataclass(slots=True)
class Limits:
    r"""
    The limits past which a request is refused; assign to one to change it.

    - ``max_terms`` -- ``top``, and the number of terms in one series
    - ``max_root_gap`` -- the gap between indicial roots that differ by an integer
    - ``max_series_megabytes`` -- the size of one series, estimated while it is computed
    - ``max_zero_search`` -- terms read in search of a nonzero one in an algorithmic series
    - ``max_literal_terms`` -- monomials in one polynomial in the unknown coefficients
    - ``max_vanishing_order`` -- the search for the vanishing order of a nonlinear equation
    - ``max_branches`` -- the cases examined in a search for the first terms of nonlinear solutions
    - ``max_system_size`` -- the unknowns of a linear system, each counted as often as its order
    - ``max_ramification`` -- the common denominator of the fractional powers in an equation
    - ``max_digits`` -- the digits of a certified value, and those that are lost on the way to it
    - ``max_steps`` -- the steps along one segment of its path
    - ``max_text_length``, ``max_text_nesting`` -- characters and nested brackets in text
    - ``max_text_exponent``, ``max_text_order`` -- exponents and derivatives in text
    - ``max_text_bits`` -- the estimated size of one value computed from text

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing, limits
        sage: A.<theta> = ThetaOperatorRing(QQ['x'])
        sage: limits.max_root_gap = 10
        sage: (theta*(theta - 11)).laurent_solutions()
        Traceback (most recent call last):
        ...
        ValueError: the gap between indicial roots is 11, above the limit 10; set sage_truncseries.limits.max_root_gap to allow more
        sage: limits.max_root_gap = 100000
    """

    max_terms: int = 10**6
    max_root_gap: int = 10**5
    max_series_megabytes: int = 4096
    max_zero_search: int = 1000
    max_literal_terms: int = 10**5
    max_vanishing_order: int = 10
    max_branches: int = 300
    max_system_size: int = 500
    max_ramification: int = 120
    max_digits: int = 10**5
    max_steps: int = 10**5
    max_text_length: int = 10**6
    max_text_nesting: int = 60
    max_text_exponent: int = 10**4
    max_text_order: int = 100
    max_text_bits: int = 10**8

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in (field.name for field in fields(self)):
            raise AttributeError(f"there is no limit named {name}")
        object.__setattr__(self, name, as_natural(value, name))


limits = Limits()


def top_or_default(top: int | None) -> int:
    return 10 if top is None else top


def limit_advice(name: str) -> str:
    return f"set sage_truncseries.limits.{name} to allow more"


def check_limit(name: str, value: Any, what: str) -> None:
    bound = getattr(limits, name)
    if value > bound:
        raise ValueError(f"{what} is {value}, above the limit {bound}; {limit_advice(name)}")


def check_length(length: Any) -> None:
    """A series up to ``x^top`` has one term more than ``top``, which the limit allows."""
    check_limit("max_terms", length - 1, "the number of terms needed")


def undecided(question: str) -> ValueError:
    return ValueError(
        f"cannot decide {question}: that needs a zero test of an algorithmic series, whose first "
        f"{limits.max_zero_search} terms vanish; give an exact or truncated coefficient instead, "
        f"or {limit_advice('max_zero_search')}"
    )


def checked_top(top: Any, negative: bool = False) -> int | None:
    """Validate a user's ``top``; only Laurent series can use a negative one."""
    if top is None:
        return None
    top = (as_integer if negative else as_natural)(top, "top")
    check_limit("max_terms", top, "top")
    return top
