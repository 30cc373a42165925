"""Regular and exponential-logarithmic solutions, and the ring that they lie in."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import lcm
from typing import Any, NoReturn

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants.element import Constant
from ..constants.embeddings import into_common_field
from ..constants.fields import constant_field, integer_value, parameter_names
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..kernels.theta_forms import add_lists
from ..printing.notation import Plain
from ..series.assumptions import as_relation, with_conditions, with_values
from ..series.blocks import Block, as_one_block, collected, over_one_field
from ..series.formal_sum import FormalSum
from ..series.kept_problem import KeepsProblem, Problem
from ..series.lazy import lazy_series
from ..series.local_series import laurent_series
from ..series.made_up_names import root_chart
from ..series.substitution import Substitution, parameters_in
from ..storage import stored, stored_function
from ..support.aliases import Field, Number, Series, Symbolic
from . import formal_functions
from .formal_coercion import CoercingRing, constant_block
from .source import Source

# The equation, whether irregular solutions were included, and the place in the list.
Origin = tuple[Source, bool, int]


@stored("formal solution")
class FormalSolution(KeepsProblem, FormalSum):
    r"""
    The expression `e^{Q(t)} x^e \sum_k w_k(t) \log(x)^k`, with `t = x^{1/q}`, or a sum of such.

    These form a ring, with numbers, series and symbolic formulas in `x`; every result of
    arithmetic has only terms that hold. One series without logarithms can be divided by.
    ``SR(s)`` is the sum of the known terms, without the O-terms, so that it can be evaluated.
    As with Sage's series, ``s == 0`` says that all known terms vanish, and likewise for any other
    exact right side. Two elements that both have O-terms are equal only if these agree too.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: L = (x + O(x^3))*theta^2 + O(x^3)*theta - 1 + O(x^2)
        sage: s = L.formal_solutions()[0]; s
        exp(2/x^(1/2))*x^(1/4)*(1 + 1/16*x^(1/2) + 9/512*x + O(x^(3/2)))
        sage: 16*s
        exp(2/x^(1/2))*x^(1/4)*(16 + x^(1/2) + 9/32*x + O(x^(3/2)))
        sage: L(s)
        exp(2/x^(1/2))*x^(1/4)*O(x^(3/2))
        sage: SR(s)
        1/512*(9*x + 32*sqrt(x) + 512)*x^(1/4)*e^(2/sqrt(x))
        sage: wronskian(*L.formal_solutions())
        x^(-1)*(2 + O(x^(3/2)))
    """

    # With an origin, this is `_factor` times that basis solution.
    _origin: Origin | None = None
    _factor: Number = 1
    _assumptions: Sequence[Constant] = ()  # their real parts must be positive

    @staticmethod
    def _of(chart: Chart, block: Block, origin: Origin | None = None) -> FormalSolution:
        solution = SolutionRing._at(chart)._of([block] if origin else collected([block]))
        solution._origin = origin
        return solution

    @classmethod
    def _of_series(cls, chart: Chart, jet: Jet, index: int) -> FormalSolution:
        """From a series in the ``index``-th root of the local variable."""
        return cls._of(chart, Block.of_series(jet, index))

    def _state(self) -> tuple:
        blocks = self._blocks or [self._block]
        first, *others = [(b.index, b.exponential, b.exponent, list(b.parts)) for b in blocks]
        plain = self._chart, *first, self._origin, self._factor, *others
        opened = [k for k, block in enumerate(blocks) if block.is_open]
        further = {"open": opened, "assumptions": list(self._assumptions)}
        return (*plain, further) if opened or self._assumptions else plain

    @staticmethod
    def _from_state(chart: Chart, *state: Any) -> FormalSolution:
        further: dict[str, list] = {"open": [], "assumptions": []}
        if isinstance(state[-1], dict):
            state, further = state[:-1], state[-1]
        entries = enumerate((state[:4], *state[6:]))
        blocks = [Block(*entry).opened(k in further["open"]) for k, entry in entries]
        solution = SolutionRing._at(chart)._of([b for b in blocks if not b.is_exact_zero()])
        solution._origin, solution._factor = state[4:6]
        solution._assumptions = further["assumptions"]
        return solution

    def _assuming(self, conditions: Sequence[Constant]) -> FormalSolution:
        solution = self._new(self._blocks)
        solution._assumptions = conditions
        return solution

    def _render(self, style: Plain) -> str:
        return with_conditions(self._terms_text(style), self._assumptions, style)

    def _parameter_names(self) -> set[str]:
        return super()._parameter_names() | parameters_in(self._assumptions)

    def _substituted(self, put: Substitution) -> FormalSolution:
        conditions = with_values(self._assumptions, put, Plain(self._chart))
        return super()._substituted(put)._assuming(conditions)

    def _terms_with(self, given: dict[str, Any]) -> FormalSolution:
        solution = super()._terms_with(given)
        if solution is self and self._origin is not None and given.keys() & self._origin[0].names:
            return self._assuming(self._assumptions)  # its later terms are no longer the origin's
        return solution

    def assumptions(self) -> list[Symbolic]:
        r"""
        Return the conditions under which the terms that are left out are smaller than these.

        Only an equation with powers such as `x^n` gives any. Arithmetic does not keep them.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = x^n*y", ics=[0, 1]).assumptions()
            [real_part(n) > -1]
        """
        return [as_relation(condition) for condition in self._assumptions]

    @property
    def _block(self) -> Block:
        block = as_one_block(self._blocks) if self._blocks else Block.of_series(Jet.zero(QQ))
        if block is None:
            raise ValueError(
                "this is a sum of solutions with different exponential parts or exponents; ask "
                "each of its summands()"
            )
        return block

    @property
    def _index(self) -> int:
        return self._block.index

    @property
    def _exponential(self) -> Jet:
        return self._block.exponential

    @property
    def _parts(self) -> list[Jet]:
        return self._block.parts

    def _root_chart(self) -> Chart:
        taken = {*self._parameter_names(), *parameter_names(self._field)} if self._index > 1 else ()
        return root_chart(self._chart, self._index, taken)

    def _series(self, jet: Jet) -> Series:
        return laurent_series(jet, self._root_chart())

    def __getitem__(self, power: Any) -> NoReturn:
        raise TypeError(
            "a formal solution may have several series, so it takes no index; use s.series()[n], "
            "or s.log_coefficients()[k][n] for the series at log(x)^k"
        )

    __iter__ = None  # Python and Sage would take it for a sequence

    def summands(self) -> list[FormalSolution]:
        r"""
        Return the terms of a sum, one for each exponential part and class of exponents.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: s, t = desolve_series("y'' = y", at=Infinity, top=1)
            sage: ((s + t)^2).summands()
            [2 + O(1/x^2), exp(2*x)*(1 + O(1/x^2)), exp(-2*x)*(1 + O(1/x^2))]
        """
        return [self] if len(self._blocks) == 1 else [self._new([b]) for b in self._blocks]

    def ramification_index(self) -> Number:
        r"""
        Return the least `q` for which this is a series in `t = x^{1/q}`.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^2 - x).at(Infinity).formal_solutions()[0].ramification_index()
            2
        """
        return ZZ(self._index)

    def exponential_part(self) -> Series:
        r"""
        Return `Q`, an exact Laurent series in `t` without constant term.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: [s.exponential_part() for s in (x*theta^2 - 1).formal_solutions()]
            [2*t^-1, -2*t^-1]
        """
        return self._series(self._exponential)

    def exponent(self) -> Number:
        r"""
        Return `e`, the power of `x` in front of the series.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: [s.exponent() for s in (4*theta^2 - 1 + x).regular_solutions()]
            [-1/2, 1/2]
        """
        return self._block.exponent

    def log_coefficients(self, lazy: bool = False) -> list[Series]:
        r"""
        Return `[w_0, w_1, \ldots]`, as Laurent series in `t`.

        INPUT:

        - ``lazy`` -- give lazy series, which compute further terms when asked; the operator
          must have no O-term

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: s = (theta^2 + x^2).regular_solutions(top=3)[1]
            sage: s.log_coefficients()
            [1/4*x^2 + O(x^4), 1 - 1/4*x^2 + O(x^4)]
            sage: s.log_coefficients(lazy=True)[1][8]
            1/147456
        """
        if not lazy:
            return [self._series(part) for part in self._parts]
        self._basis_origin("lazy series")[0].require_no_tails("a lazy series")
        chart = self._root_chart()
        return [lazy_series(w, chart, partial(_longer, self, k)) for k, w in enumerate(self._parts)]

    def series(self) -> Series:
        r"""
        Return this solution as one Laurent series in `t`, if it is one.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (theta + 1 - x).regular_solutions(top=2)[0].series()
            x^-1 + 1 + 1/2*x + O(x^2)
        """
        block = self._block
        shift = integer_value(block.exponent * block.index)
        if shift is None or block.exponential.poly or len(block.parts) > 1:
            raise ValueError(
                "this solution is no Laurent series: it has an exponential part, a fractional "
                "power or a logarithm; use log_coefficients()"
            )
        return self._series(block.parts[0].shifted(shift))

    def with_literals(self) -> FormalSolution:
        r"""
        Return this solution with one more term in each series.

        The new terms are polynomials in the unknown coefficients: ``U_i_j`` is that of `x^j` in
        ``L.list()[i]`` (``U_i_m2`` for `j = -2`).

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: L = (x^3 + x^5/3 + O(x^6))*Dx + 1 + 3*x + O(x^3)
            sage: L.formal_solutions()[0].with_literals()
            exp(1/(2*x^2) + 3/x)*x^(1/3)*(1 + (-U_0_3 + U_1_6 + 1)*x + O(x^2))
        """
        source, irregular, position = self._basis_origin("literals")
        precisions = [part.prec for part in self._parts]
        return self._scaled_alike(source.with_literals(irregular, position, precisions))

    def _scaled_alike(self, basis: FormalSolution) -> FormalSolution:
        return basis if self._factor == 1 else basis * self._factor

    def _kept_problem(self) -> Problem | None:
        if self._problem is None and self._origin is not None:
            return self._origin[0].multiple(*self._origin[1:], self._factor)
        return self._problem

    def _basis_origin(self, wanted: str) -> Origin:
        if self._origin is None:
            is_corrected = any(block.is_open for block in self._blocks)
            raise ValueError(
                f"only the basis solutions and their multiples have {wanted}"
                + ", and those only if an operator can write the equation" * is_corrected
            )
        return self._origin

    def _scaled(self, blocks: Sequence[Block], scalar: Number) -> FormalSolution:
        result = super()._scaled(blocks, scalar)
        if self._origin is not None and scalar:
            factors = over_one_field(*([constant_block(c)] for c in (self._factor, scalar)))
            result._origin = self._origin
            result._factor = (factors[0][0] * factors[1][0]).constant()
        return result

    def _is_continued_by(self, other: FormalSolution) -> bool:
        """Whether ``other`` has all the terms of this solution."""
        (short,), (long,) = over_one_field([self._block], [other._block])
        heads = [(block.index, block.exponential, block.exponent) for block in (short, long)]
        return heads[0] == heads[1] and not collected([short, -long])[0].has_terms()

    def __pow__(self, exponent: Any, modulus: None = None) -> FormalSolution:
        exponent = self.parent()._converted(exponent, self._length())
        if (number := exponent._constant()) is None:
            return (exponent * self.log()).exp()
        if (whole := integer_value(number)) is not None:
            return self._pow_int(whole)
        return self._new([formal_functions.power(self._unit(), number)])

    def exp(self) -> FormalSolution:
        r"""
        Return the exponential of a series, which may have a pole and an exact multiple of ``log(x)``.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: s, = desolve_series("y' = y", top=2)
            sage: exp((s - 1)/x^2 - 1/2 + log(x)/3)
            exp(1/x)*x^(1/3)*(1 + O(x))
        """
        return self._new([formal_functions.exponential(self._block.over_a_field())])

    def log(self) -> FormalSolution:
        r"""
        Return the logarithm of one series with a known term, as the sum of those of its factors.

        The exponential gives its exponent, and the power a multiple of the logarithm of the local
        variable. The series takes the branch that :meth:`sqrt` describes.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: s, = desolve_series("x^2*y' = (1 + x + x^2)*y", top=2)
            sage: log(s)
            (-1/x + x + O(x^3)) + log(x)
        """
        return self._new(collected([formal_functions.logarithm(self._unit())]))

    def sqrt(self) -> FormalSolution:
        r"""
        Return ``self^(1/2)``, as the product of the roots of its factors.

        The exponential part and the exponent are halved. The series gets the root that is the
        principal one for small positive values of the local variable: that of its first
        coefficient, unless this is negative and the first term that is not real lies below the
        axis. Every power does the same. For other values of `x`, the result is the continuation
        of that root, and need not be the principal one.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: s, = desolve_series("x^2*y' = (1 + x^2)*y", top=2)
            sage: sqrt(4*s)
            exp(-1/(2*x))*(2 + x + 1/4*x^2 + O(x^3))
            sage: t, = desolve_series("y' = I*y", top=1)
            sage: sqrt(-t), sqrt(-1/t)
            (-I + 1/2*x + O(x^2), I + 1/2*x + O(x^2))
        """
        return self ** QQ((1, 2))

    def _apply(
        self, derivatives: bool, field: Field, root: int, expansions: Callable[[int], list[Jet]]
    ) -> FormalSolution:
        """Apply an operator; ``expansions(n)`` are its coefficients, to n terms each.

        They are series over ``field`` in the ``root``-th root of the local variable.
        """
        images = []
        for block in self._blocks:
            own, theirs = into_common_field(constant_field(block.field), field)
            power = block.over_a_field().mapped(own).in_root(lcm(block.index, root))
            total = [Jet.zero(power.field)]
            for i, coefficient in enumerate(expansions(root * self._length())):
                if i:
                    power = power.theta()
                    if derivatives:
                        power = power.with_parts(w.shifted(-power.index) for w in power.parts)
                factor = coefficient.mapped(theirs)
                factor = factor.substituted(power.field.one(), power.index // root)
                total = add_lists(total, [factor * part for part in power.parts])
            images.append(power.with_parts(total).opened(block.is_open))
        return self._new(collected(images))


@stored("ring of formal solutions")
class SolutionRing(CoercingRing):
    r"""
    The ring of formal solutions at one point.

    Numbers, parameters, polynomials and series in the local variable, and symbolic formulas
    coerce into it. An infinite series is cut off after 20 powers, or in arithmetic with a
    solution after as many as that has.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: F = desolve_series("y'' + y/x")[0].parent(); F
        Ring of formal solutions in x
        sage: F(exp(1/x)*sqrt(x) + log(x))
        log(x) + exp(1/x)*x^(1/2)
        sage: TestSuite(F).run()
    """

    Element = FormalSolution

    def _state(self) -> tuple:
        return (self._chart,)

    @staticmethod
    def _from_state(chart: Chart) -> SolutionRing:
        return SolutionRing._at(chart)


@stored_function("longer formal solution")
def _longer(solution: FormalSolution, k: int, top: int) -> Jet:
    source, irregular, position = solution._basis_origin("lazy series")
    longer = source.formal_solutions(top // solution._index, irregular)[position]
    return solution._scaled_alike(longer)._parts[k]
