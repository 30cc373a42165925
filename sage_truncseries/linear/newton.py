"""Exponential parts, from the Newton polygon, edge by edge.

Each root of an edge's polynomial gives a first term of an exponential part, which is divided out of
the unknown. The lower edges of the new polygon give the next terms, until a regular part is left or
an O-term reaches the polygon.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("y'' = x*y", at=oo, top=0)
    [exp(2/3*x^(3/2))*x^(-1/4)*(1 + O(1/x)),
     exp(-2/3*x^(3/2))*x^(-1/4)*(1 + O(1/x))]
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from sage.arith.misc import xgcd
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants.embeddings import adjoin_root
from ..constants.factoring import monic_factors
from ..constants.fields import jet_ring
from ..kernels.jets import Jet
from ..kernels.theta_forms import ThetaForm
from ..support.aliases import Number
from .equation import Equation

Point = tuple[int, int]


@dataclass(frozen=True)
class Edge:
    left: Point
    right: Point
    blockers: frozenset[int]  # the coefficients whose tails are not strictly above its line

    @property
    def slope(self) -> Number:
        return _slope(self.left, self.right)


@dataclass(frozen=True)
class OpenPart:
    """Solutions whose exponential part begins with the equation's, and is unknown from there.

    The first unknown term has at most the order ``pole`` in t; None is no bound.
    """

    equation: Equation
    count: int | None
    pole: Number | None
    blockers: frozenset[int]


def _slope(left: Point, right: Point) -> Number:
    return QQ((right[1] - left[1], right[0] - left[0]))


def lowest_points(form: ThetaForm) -> list[Point]:
    return [(i, column.shift) for i, column in enumerate(form.columns) if column.poly]


def known_order(equation: Equation) -> int:
    """The highest power of theta that has a known term."""
    columns = equation.known.columns
    order = max(i for i, column in enumerate(columns) if not column.is_exact_zero())
    if not columns[order].poly:
        equation.search_further("whether the leading coefficient is zero")
    return order


def edges(equation: Equation, width: int) -> list[Edge]:
    """The edges up to the vertex at ``theta^width``."""
    last = equation.known.columns[width]
    equation.require(last.valuation() + 1)
    points = [point for point in lowest_points(equation.known) if point[0] <= width]
    bottom = min(points, key=lambda point: (point[1], -point[0]))
    vertices = [(0, bottom[1]), bottom] if bottom[0] else [bottom]
    while vertices[-1][0] < width:
        here = vertices[-1]
        later = [point for point in points if point[0] > here[0]]
        vertices.append(min((_slope(here, point), -point[0], point) for point in later)[2])
    return [
        Edge(left, right, _tails_not_above(equation, left, _slope(left, right)))
        for left, right in zip(vertices, vertices[1:], strict=False)
    ]


def _tails_not_above(equation: Equation, point: Point, slope: Number) -> frozenset[int]:
    return frozenset(
        k
        for k, tail in equation.tails.items()
        if any(j - point[1] <= slope * (i - point[0]) for i, j in lowest_points(tail))
    )


def branches(equation: Equation, width: int | None = None) -> Iterator[Equation | OpenPart]:
    """For each conjugacy class of exponential parts, the equation of its regular part.

    ``width`` is the number of solutions that begin with the equation's exponential part.
    """
    beyond: frozenset[int] = frozenset()
    if width is None:
        width = known_order(equation)
        beyond = frozenset(i for i in equation.tails if i > width)
    for is_open, group in groupby(edges(equation, width), lambda edge: bool(edge.blockers)):
        run = list(group)
        if not is_open:
            for edge in run:
                yield from _follow(equation, edge)
        elif beyond and run[-1].right[0] == width:
            beyond = beyond.union(*(edge.blockers for edge in run))
        else:
            yield _open_part(equation, run)
    if beyond:
        yield OpenPart(equation, None, None, beyond)


def _open_part(equation: Equation, run: list[Edge]) -> OpenPart:
    right = run[-1].right
    unknown = [point for tail in equation.tails.values() for point in lowest_points(tail)]
    pole = max([run[-1].slope] + [_slope(point, right) for point in unknown if point[0] < right[0]])
    blockers = frozenset().union(*(edge.blockers for edge in run))
    return OpenPart(equation, right[0] - run[0].left[0], pole, blockers)


def _follow(equation: Equation, edge: Edge) -> Iterator[Equation | OpenPart]:
    if edge.slope == 0:
        yield equation
        return
    rise, run = int(edge.slope.numerator()), int(edge.slope.denominator())
    (i, j), steps = edge.left, (edge.right[0] - edge.left[0]) // run
    on_edge = [equation.known.columns[i + k * run][j + k * rise] for k in range(steps + 1)]
    # Duval's substitution x = Z^v t^run needs only the root Z of the edge polynomial in
    # z^run, not a run-th root of it; all those conjugates share one computation.
    u, v = (1, 0) if run == 1 else (int(n) for n in xgcd(ZZ(run), ZZ(rise))[1:])
    for factor, multiplicity in monic_factors(jet_ring(equation.field)(on_edge)):
        inclusion, root = adjoin_root(factor)
        term = Jet.term(inclusion.codomain, -(root**u) * run / rise, -rise)
        moved = equation.extended(inclusion).ramified(root**v, run).times_exponential(term)
        yield from branches(moved, multiplicity)
