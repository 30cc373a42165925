"""A square system of linear equations. The mathematics is in the package ``systems``."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ...coefficients.kinds import Coefficient, Exact
from ...constants.conversions import as_constant
from ...kernels.jets import Jet
from ...printing.display import Typeset
from ...printing.notation import Latex
from ...solutions.formal_vectors import FormalVectors
from ...solutions.laurent_vectors import LaurentVectors
from ...solutions.named_solutions import as_vector
from ...solutions.undetermined import report_open_solutions
from ...solutions.vectors import Vector
from ...storage import stored, stored_function
from ...support.aliases import Number
from ...support.limits import as_integer, check_limit, checked_initial, checked_top
from ...systems.precision import needed_precisions
from .. import singular_points
from ..continuing import Continuing
from ..maple_equations import left_sides
from .input import as_entry, is_list, is_operator, ring_of, square
from .source import MatrixSource

if TYPE_CHECKING:
    from ..operator import Operator


@stored("differential system")
class DifferentialSystem(SageObject, Typeset, Continuing):
    r"""
    The system `M Y = 0`, for a square matrix `M` of operators.

    INPUT:

    - ``rows`` -- a matrix or a nested list. Its entries are operators of one ring, of any order,
      or anything that can be a coefficient; each may have its own O-terms.

    The equations must be independent, but need not be solved for the derivatives, or have any.

    EXAMPLES::

        sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
        sage: R.<x> = QQ[]
        sage: B.<Dx> = DiffOperatorRing(R)
        sage: S = DifferentialSystem([[Dx^2, -1 + O(x^2)], [x, Dx]]); S
        [Dx^2 -1 + O(x^2)]
        [   x          Dx]
        sage: S.laurent_solutions(top=4).basis()
        [(1 - 1/24*x^4 + O(x^5), -1/2*x^2 + O(x^5)),
         (1/2*x^2 + O(x^4), 1 - 1/8*x^4 + O(x^5)),
         (x + O(x^5), -1/3*x^3 + O(x^5))]
        sage: DifferentialSystem([[Dx, 1], [Dx^2, Dx]])
        Traceback (most recent call last):
        ...
        ValueError: the system has 2 unknowns but rank 1: ...
    """

    def __init__(self, rows: Any) -> None:
        rows = square(rows)
        ring = ring_of(entry for row in rows for entry in row)
        self._set([[as_entry(ring, entry) for entry in row] for row in rows], False)
        self._source.check_rank()

    def _set(self, rows: Sequence[Sequence[Operator]], is_companion: bool) -> None:
        self._rows, self._is_companion = tuple(map(tuple, rows)), is_companion
        self._ring = rows[0][0].parent()
        orders = (
            max(len(entry._coefficients) - 1 for entry in column)
            for column in zip(*rows, strict=True)
        )
        size = sum(max(order, 1) for order in orders)
        check_limit("max_system_size", size, "the size of the system, written in first order,")

    def _state(self) -> tuple:
        return self._rows, self._is_companion

    @staticmethod
    def _from_state(
        rows: Sequence[Sequence[Operator]], is_companion: bool = False
    ) -> DifferentialSystem:
        system = DifferentialSystem.__new__(DifferentialSystem)
        system._set(rows, is_companion)
        return system

    def _with(self, rows: Sequence[Sequence[Operator]]) -> DifferentialSystem:
        """A like system; the constants of its entries may differ."""
        ring = ring_of(entry for row in rows for entry in row)
        return self._from_state(
            [[ring(entry) for entry in row] for row in rows], self._is_companion
        )

    @staticmethod
    def first_order(generator: Any, matrix: Any) -> DifferentialSystem:
        r"""
        Return the system `G Y = A Y`.

        INPUT:

        - ``generator`` -- the operator `G`, such as ``Dx``, ``theta`` or ``x^2*theta``
        - ``matrix`` -- the coefficients `A`, as a square matrix, a nested list, or Maple's or
          Mathematica's :doc:`text <text>`

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: DifferentialSystem.first_order(x*theta, [[O(x^3), 1], [sin(x), 0]])
            [x*theta + O(x^3)               -1]
            [         -sin(x)          x*theta]
        """
        if not is_operator(generator) or generator.order() < 1:
            raise TypeError(
                f"G must be an operator such as Dx, theta or x^2*theta, not {generator!r}"
            )
        rows = square(matrix)
        ring = ring_of([generator, *(entry for row in rows for entry in row)])
        entries = [[as_entry(ring, entry) for entry in row] for row in rows]
        for i, row in enumerate(entries):
            for j, entry in enumerate(row):
                if entry.order() > 0:
                    raise TypeError(
                        f"A must hold coefficients, but entry ({i}, {j}) is the operator {entry}"
                    )
                row[j] = ring(generator) - entry if i == j else -entry
        return DifferentialSystem._from_state(entries)

    @staticmethod
    def _companion(operator: Operator) -> DifferentialSystem:
        ring, coefficients, order = operator.parent(), operator._coefficients, int(operator.order())
        if order < 1:
            raise ValueError(
                f"a companion system needs an operator of order 1 or more, not {operator}"
            )
        check_limit("max_system_size", order, "the size of the system")
        rows = [
            [ring.gen() if j == i else ring(-1 if j == i + 1 else 0) for j in range(order)]
            for i in range(order - 1)
        ]
        last = [*(ring._of([c]) for c in coefficients[:-2]), ring._of(coefficients[-2:])]
        return DifferentialSystem._from_state([*rows, last], True)

    @cached_property
    def _source(self) -> MatrixSource:
        return MatrixSource(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DifferentialSystem) and self._rows == other._rows

    def __hash__(self) -> int:
        return hash(self._rows)

    def _repr_(self) -> str:
        texts = [[repr(entry) for entry in row] for row in self._rows]
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        return "\n".join(f"[{' '.join(map(str.rjust, row, widths))}]" for row in texts)

    def _latex_(self) -> str:
        style, columns = Latex(self._ring._chart), "r" * len(self._rows)
        body = r" \\ ".join(" & ".join(entry._render(style) for entry in row) for row in self._rows)
        return rf"\left(\begin{{array}}{{{columns}}} {body} \end{{array}}\right) Y = 0"

    def maple_text(self) -> str:
        r"""
        Return the Maple list of the equations, in the unknowns ``y1(x), y2(x), ...``.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing, DifferentialSystem
            sage: R.<x> = QQ[]; B.<Dx> = DiffOperatorRing(R)
            sage: DifferentialSystem.first_order(Dx, [[0, 1], [x, 0]]).maple_text()
            '[diff(y1(x), x) - y2(x) = 0, -x*y1(x) + diff(y2(x), x) = 0]'
        """
        return f"[{', '.join(f'{side} = 0' for side in left_sides(self._rows, True))}]"

    def matrix(self) -> Any:
        r"""
        Return the matrix of operators.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: B.<Dx> = DiffOperatorRing(QQ['x'])
            sage: DifferentialSystem.first_order(Dx, [[1, 2], [3, 4]]).matrix()[1, 1]
            Dx - 4
        """
        return MatrixSpace(self._ring, len(self._rows))([e for row in self._rows for e in row])

    def at(self, point: Any) -> DifferentialSystem:
        r"""
        Return this system in the local variable ``x - point``, or ``1/x`` at ``Infinity``.

        The unknowns stay the same.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: S = DifferentialSystem.first_order(Dx, [[0, 1], [x, 0]])
            sage: S.at(1).series_solution([1, 0], top=2)
            (1 + 1/2*(x - 1)^2 + O((x - 1)^3), (x - 1) + 1/2*(x - 1)^2 + O((x - 1)^3))
        """
        return self._with([[entry.at(point) for entry in row] for row in self._rows])

    def singular_points(self) -> list[tuple[Any, str]]:
        r"""
        Return the singular points, ``Infinity`` too, each with ``'regular'`` or ``'irregular'``.

        They are the poles of the system once it is solved for its highest derivatives. One is
        regular if all solutions there are, whatever the order of the pole. The entries must be
        rational functions.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: DifferentialSystem.first_order(Dx, [[0, 1/x^3], [0, 1/(x - 1)^2]]).singular_points()
            [(0, 'regular'), (1, 'irregular')]
        """
        for i, row in enumerate(self._rows):
            for j, entry in enumerate(row):
                if not all(isinstance(c, Exact) for c in entry._coefficients):
                    raise ValueError(
                        "singular points need exact polynomial or rational entries, but entry "
                        f"({i}, {j}) is {entry}; formal_solutions() takes any entries"
                    )
        return singular_points.of_system(self.at(0))

    def laurent_solutions(self, top: Any = None) -> LaurentVectors:
        r"""
        Return the Laurent solutions, each component with every term that holds.

        INPUT:

        - ``top`` -- the highest power of `x` computed, unless a solution begins later. By default
          it is 10, or more if the O-terms of order 0 end a component only then.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: S = DifferentialSystem.first_order(theta, [[O(x^3), 1 + O(x)], [x + O(x^3), -1 + O(x^2)]])
            sage: S.laurent_solutions().basis()
            [(1 + 1/2*x + O(x^2), 1/2*x + 1/6*x^2 + O(x^3))]
        """
        return self._source.laurent_solutions(checked_top(top, negative=True))

    def regular_solutions(self, top: Any = None) -> FormalVectors:
        r"""
        Return a basis of the solutions whose components are `x^e \sum_k w_k(x) \log(x)^k`.

        INPUT:

        - ``top`` -- the highest power of `x` computed, counted from the `x^e` of each vector; the
          series always go through the last exponent of their class

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: DifferentialSystem.first_order(theta, [[1/2, x + O(x^2)], [x, 0]]).regular_solutions(top=2)
            [(2*x + O(x^2), 1 + x^2 + O(x^3)), (x^(1/2)*(1 + 1/3*x^2 + O(x^3)), x^(1/2)*(2/3*x + O(x^3)))]
        """
        return self._source.formal_solutions(checked_top(top), False)

    def formal_solutions(self, top: Any = None) -> FormalVectors:
        r"""
        Return a basis of the solutions with components `e^{Q(t)} x^e \sum_k w_k(t) \log(x)^k`.

        It is complete if there is no O-term. ``top`` is as for :meth:`regular_solutions`.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: airy = DifferentialSystem.first_order(Dx, [[0, 1], [x, 0]])
            sage: airy.at(Infinity).formal_solutions(top=0)[0]
            (exp(2/3*x^(3/2))*x^(1/4)*(1/x^(1/2) + O(1/x)), exp(2/3*x^(3/2))*x^(1/4)*(1 + O(1/x)))
        """
        return self._source.formal_solutions(checked_top(top), True)

    def series_solution(
        self, initial: Any, top: Any = None, rhs: Any = 0, lazy: bool = False
    ) -> Vector:
        r"""
        Return the vector of power series with `M Y` = ``rhs`` and the given initial values.

        Values that no solution takes, or that leave several, are an error.

        INPUT:

        - ``initial`` -- for each unknown, its value at the point, or a list of any length
          `[y(0), y'(0), \ldots]`
        - ``top`` -- the highest power computed
        - ``rhs`` -- a coefficient for each equation; for ``first_order``, `G Y = A Y +` ``rhs``
        - ``lazy`` -- give lazy series; there must be no O-term

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: DifferentialSystem([[Dx^2, -1], [0, Dx]]).series_solution([[0, 1], 2], rhs=[0, x + O(x^2)])
            (x + x^2 + 1/24*x^4 + O(x^5), 2 + 1/2*x^2 + O(x^3))
        """
        top, size = checked_top(top), len(self._rows)
        given = [
            list(own) if is_list(own) else [own] for own in _one_each(initial, size, "initial")
        ]
        is_zero = not is_list(rhs) and str(rhs) == "0"
        sides = [0] * size if is_zero else _one_each(rhs, size, "rhs")
        numbers = (c for own in given for c in own)
        ring = self._ring._holding(numbers, constants=True)._holding(sides)
        source = self._with([[ring(entry) for entry in row] for row in self._rows])._source
        values = [[as_constant(c, ring.base_ring()) for c in own] for own in given]
        right = [ring._entry(side) for side in sides]
        if lazy:
            source.require_no_tails("a lazy series", *right)
        jets, index = source.series_solution(values, right, top)
        longer = [partial(_longer, source, values, right, j) for j in range(size) if lazy]
        return as_vector(source.with_initial_values(jets, index, values, right, longer))

    def required_precision(self, top: Any) -> list[list[list[Number]]]:
        r"""
        Return, entry by entry, the O-exponents up to which the coefficients must be known.

        Entry ``[i][j]`` is a list as for an operator, with a number for each power of the
        generator. With that much, ``formal_solutions(top)`` has all its terms, however the
        missing ones are supplied. Solutions that are undetermined as yet are not covered: there
        is a warning if there are some, and an error if there are no others.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: DifferentialSystem([[theta, 1/x + O(x)], [x^3, theta - 1/2]]).required_precision(top=5)
            [[[6, 6], [5]], [[7], [6, 6]]]
        """
        top, source = checked_top(as_integer(top, "top")), self._source
        orders = [[range(max(len(entry._coefficients), 1)) for entry in row] for row in self._rows]
        places = [(i, j, k) for i, row in enumerate(orders) for j, ks in enumerate(row) for k in ks]
        needed, gaps = source.solve(
            partial(needed_precisions, order=source.order, places=places, top=top)
        )
        report_open_solutions(source.described(gaps), bool(needed))
        ring = ZZ if source.index == 1 else QQ
        return [
            [[ring(QQ((needed[i, j, k], source.index))) for k in ks] for j, ks in enumerate(row)]
            for i, row in enumerate(orders)
        ]


def _one_each(values: Any, size: int, name: str) -> list[Any]:
    values = list(values) if is_list(values) else checked_initial(values, name)
    if len(values) != size:
        raise ValueError(f"the system has size {size}, but {name} has {len(values)} entries")
    return values


@stored_function("longer system solution")
def _longer(
    source: MatrixSource, values: list, rhs: list[Coefficient], component: int, top: int
) -> Jet:
    return source.series_solution(values, rhs, top)[0][component]
