"""The point of expansion, and the local variable there."""

from __future__ import annotations

from dataclasses import dataclass

from sage.rings.infinity import InfinityRing, unsigned_infinity
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..constants.embeddings import into_common_field
from ..constants.fields import parameter_free, rational_value
from ..constants.floats import is_float
from ..constants.formulas import to_formula
from ..constants.ordering import are_equal
from ..storage import stored
from ..support.aliases import Number, Symbolic
from .jets import Jet


@stored("chart")
@dataclass(frozen=True, eq=False)
class Chart:
    """The user's variable, and a nonzero point or one of the infinities; by default the origin.

    The local variable is ``x - point``, or ``sign/x`` at infinity.
    """

    name: str
    point: Number | None = None
    at_infinity: bool = False
    sign: int = 1

    @classmethod
    def infinite(cls, name: str, point: object) -> Chart:
        """Infinity without a sign counts as ``+Infinity``."""
        end = SR(InfinityRing(point) if is_float(point) else point)
        is_real = end.is_positive_infinity() or end.is_negative_infinity()
        if not is_real and str(end) != str(SR(unsigned_infinity)):
            raise ValueError(
                f"the point {end} is not on the real axis; rotate {name} in the equation, and use "
                "+Infinity"
            )
        return cls(name, None, True, -1 if end.is_negative_infinity() else 1)

    def _state(self) -> tuple:
        return self.name, self.point, self.at_infinity, self.sign

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Chart)
            and (self.name, self.at_infinity, self.sign)
            == (other.name, other.at_infinity, other.sign)
            and are_equal(self.point, other.point)
        )

    def __hash__(self) -> int:
        return hash(self._state())

    @property
    def is_origin(self) -> bool:
        return self.point is None and not self.at_infinity

    def is_same(self, other: Chart) -> bool:
        """Also if the points lie in different fields."""
        one, two = self.point, other.point
        if (self.name, self.at_infinity, self.sign) != (other.name, other.at_infinity, other.sign):
            return False
        if one is two or one is None or two is None:
            return one is two
        if (parameter_free(one) is None) != (parameter_free(two) is None):
            return False
        first, second = into_common_field(one.parent(), two.parent())
        return are_equal(first(one), second(two))

    def require_same(self, other: Chart) -> None:
        if not self.is_same(other):
            one, two = self.symbolic(), other.symbolic()
            raise TypeError(f"a series in {one} and a series in {two} cannot be combined")

    @property
    def variable(self) -> str:
        """The name of the local variable in Sage's rings; away from 0 it is never the user's."""
        if self.at_infinity:
            return f"{self.name}_inverse" if self.sign > 0 else f"minus_{self.name}_inverse"
        if self.point is None:
            return self.name
        point = rational_value(self.point)
        if point is None:
            return f"{self.name}_local"
        distance = str(abs(point)).replace("/", "_over_")
        return f"{self.name}_{'minus' if point > 0 else 'plus'}_{distance}"

    def symbolic(self) -> Symbolic:
        """The local variable, written in the user's."""
        x = SR.symbol(self.name)
        if self.at_infinity:
            return self.sign / x
        return x if self.point is None else x - to_formula(self.point)

    def symbolic_base(self) -> tuple[Symbolic, int]:
        """The local variable is the first to the power of the second, which is 1 or -1.

        Powers of 1/x would not combine with the user's powers of x.
        """
        return (1 / self.symbolic(), -1) if self.at_infinity else (self.symbolic(), 1)

    def known_terms(self, jet: Jet, index: int = 1) -> Symbolic:
        """Of a series in the ``index``-th root of the local variable."""
        base, sign = self.symbolic_base()
        terms = (to_formula(c) * base ** QQ((sign * n, index)) for n, c in jet.terms())
        return SR.zero().add(*terms)
