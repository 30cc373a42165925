"""Analytic continuation, as methods of operators and of systems. The mathematics is in ``numerics``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..support.interrupts import guarded
from ..support.limits import checked_initial
from .stated_operators import StatedOperators

if TYPE_CHECKING:
    from ..numerics.paths.transition import Continuation


class Continuing:
    r"""
    The methods that follow all solutions along a path, with certified errors.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: B.<Dx> = DiffOperatorRing(QQ['x'])
        sage: (Dx - 1).transition_matrix([0, 1])
        [[2.71828182845904...]]
    """

    def _continuation(self: Any) -> Continuation:
        from ..numerics.paths.transition import Continuation  # these take long to load

        if (stated := StatedOperators.of(self)).tail_count:
            raise ValueError(
                "a transition matrix needs coefficients without O-terms; for one solution, use "
                "as_function(bound=...) or desolve_certified"
            )
        equation = stated.for_numerics(None)
        is_plain = set(equation.orders) == {1} and not getattr(self, "_is_companion", False)
        return Continuation(equation, is_plain or len(equation.orders) == 1)

    @guarded
    def transition_matrix(self, path: Any, digits: Any = 15) -> Any:
        r"""
        Return the matrix of balls that continues solutions along a path.

        A solution with the coordinates `c` in the basis at the first point has `M c` in that at the
        last. The basis at a point is ``at(point).formal_solutions()``, with principal powers and
        logarithms of the local variable on the first and the last segment. At an ordinary point,
        the coordinates for an operator are thus the first Taylor coefficients.

        INPUT:

        - ``path`` -- the points of a broken line. Its ends may be regular singular points or
          infinite, or irregular points at which all solutions are alike in size on the path.
        - ``digits`` -- how many are right, beside the largest entry

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]; B.<Dx> = DiffOperatorRing(R)
            sage: bessel = x*Dx^2 + Dx + x
            sage: bessel.transition_matrix([0, 1])[0, 0]                # J0(1)
            [0.76519768655796...]
            sage: abs(bessel.transition_matrix([0, oo])[0, 0])^-2       # 2 pi
            [6.2831853071795...]
        """
        from ..numerics.enclosures.digits import bits_for
        from ..numerics.enclosures.points import Point

        points, wanted = [*map(Point.of, checked_initial(path, "path"))], bits_for(digits)
        if len(points) < 2:
            raise ValueError("a path needs at least two points")
        return self._continuation().transition_matrix(points, wanted)

    @guarded
    def monodromy(self: Any, base: Any, digits: Any = 15) -> dict[Any, Any]:
        r"""
        Return, for each singular point, the transition matrix of a loop round it from ``base``.

        Each loop goes straight to its point, passing above any other that is in its way, and
        counter-clockwise round it. Infinity comes last. Travelled in the order of the dictionary,
        the loops make a closed path that encloses nothing, so `M_n \cdots M_2 M_1 = 1`. The
        coefficients must be rational. ``base`` may be a regular singular point.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]; B.<Dx> = DiffOperatorRing(R)
            sage: M = (x*(1 - x)*Dx^2 + (1 - 2*x)*Dx - 1/4).monodromy(1/2)
            sage: list(M), [m.trace().real().mid().round() for m in M.values()]
            ([0, 1, +Infinity], [2, 2, -2])
        """
        from ..numerics.enclosures.digits import bits_for
        from ..numerics.enclosures.points import Point
        from ..numerics.paths.monodromy import monodromy

        point, wanted = Point.of(base), bits_for(digits)
        return monodromy(self._continuation(), point, self.singular_points(), wanted)
