"""The solution of a system with initial values: one entry for each unknown."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.categories.objects import Objects
from sage.modules.free_module import FreeModule
from sage.modules.free_module_element import FreeModuleElement_generic_dense, vector
from sage.structure.sage_object import SageObject

from ..kernels.chart import Chart
from ..printing.display import Rendered
from ..printing.notation import Plain
from ..reading.symbolic import unknown_name
from ..series.kept_problem import KeepsProblem, keeping, problem_of
from ..storage import stored
from ..support.limits import as_integer, checked_top


class _OfOneProblem:
    """A sequence whose entries keep the same problem."""

    def _common_problem(self: Any, method: str) -> Any:
        first, *_ = problems = [problem_of(entry, method) for entry in self]
        is_in_order = [problem.place for problem in problems] == list(range(len(self)))
        if not is_in_order or not all(map(first.is_beside, problems)):
            raise ValueError(f"{method}() needs the entries of one solution, in their order")
        return first

    def as_function(self: Any, bound: Any = None) -> list[Any]:
        r"""
        Return the list of the functions whose expansions these are, with certified values.

        ``bound`` is as for a single entry.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series(["u' = v", "v' = -u"], ics=[0, 0, 1]).as_function()['v'](pi)
            [-1.00000000000000...]
        """
        return self._common_problem("as_function").functions(bound)

    def counterexample(self: Any) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the system which show that no further term holds.

        Their solutions differ in the first unknown term of each entry that stopped for lack of
        data. In the rare case that no pair serves them all, it serves the first; each entry has
        a ``counterexample()`` of its own.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: S = desolve_series(["u' = v^2", "v' = u + O(x)"], ics=[0, 0, 1]); S
            [u = x + O(x^3), v = 1 + O(x^2)]
            sage: [desolve_series(P, ics=[0, 0, 1], top=3)['u'] for P in S.counterexample()]
            [x + 1/3*x^3 + O(x^4), x + 2/3*x^3 + O(x^4)]
        """
        return self._common_problem("counterexample").common_counterexample(dict(enumerate(self)))

    def required_precision(self: Any, top: Any) -> list:
        r"""
        Return the O-exponents that the system needs, for all entries to have the terms up to ``top``.

        They are arranged as for a single entry.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series(["u' = v^2", "v' = u + O(x)"], ics=[0, 0, 1]).required_precision(5)
            [5]
        """
        top = checked_top(as_integer(top, "top"))
        return self._common_problem("required_precision").common_precision(top, range(len(self)))


@stored("named solutions")
class NamedSolutions(_OfOneProblem, Rendered, SageObject, list):
    r"""
    A list with the series of each unknown. It also takes an unknown, or its name, as an index.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: S = desolve_series(["u*z' = 1", "u' = z*u"], ics=[0, 2, 3], top=1); S
        [z = 2 + 1/3*x + O(x^2), u = 3 + 6*x + O(x^2)]
        sage: S['u'], S[function('z')(x)], S[0]
        (3 + 6*x + O(x^2), 2 + 1/3*x + O(x^2), 2 + 1/3*x + O(x^2))
    """

    def __init__(self, chart: Chart, entries: Sequence[Any], names: Sequence[str]) -> None:
        list.__init__(self, entries)
        self._chart, self._names = chart, tuple(names)
        self._solved = tuple(entries)  # the list itself may be changed, as any list

    def _state(self) -> tuple:
        return self._chart, list(self), self._names, self._solved

    @classmethod
    def _from_state(cls, chart: Chart, entries: list, names: tuple, solved: tuple) -> Any:
        result = cls(chart, solved, names)
        result[:] = entries
        return result

    __hash__ = None
    category = classmethod(lambda cls: Objects())  # coercion asks the class, as in ``2*S``

    def __getitem__(self, index: Any) -> Any:
        """A number or a slice is taken as by any list."""
        if isinstance(index, slice) or (hasattr(index, "__index__") and not _is_named(index)):
            return list.__getitem__(self, index)
        name = str(index) if hasattr(index, "is_symbol") and index.is_symbol() else index
        if (name := unknown_name(name)) not in self._names:
            raise KeyError(f"{name} is not among the unknowns {', '.join(self._names)}")
        return self._solved[self._names.index(name)]

    def _render(self, style: Plain) -> str:
        names = {id(y): style.name(name) for y, name in zip(self._solved, self._names, strict=True)}
        return style.listed(
            [
                f"{names[id(y)]} = {y._render(style)}" if id(y) in names else repr(y)
                for y in list.__iter__(self)
            ]
        )

    def subs(self, *values: Any, **named: Any) -> Any:
        r"""
        Return the solutions with values for some parameters, or their values at a point.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series(["u' = a*v", "v' = u"], ics=[0, 1, 1], top=1).subs(a=2)
            [u = 1 + 2*x + O(x^2), v = 1 + x + O(x^2)]
        """
        entries = [entry.subs(*values, **named) for entry in self]
        is_whole = [*map(id, self)] == [*map(id, self._solved)]
        if not is_whole or not all(isinstance(entry, Rendered) for entry in entries):
            return entries
        return NamedSolutions(entries[0]._chart, entries, self._names)

    substitute = subs

    def value(self, point: Any) -> list[Any]:
        r"""
        Return the sum of the known terms of each entry at ``x = point``.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series(["u' = v", "v' = -u"], ics=[0, 0, 1], top=2).value(1/2)
            [1/2, 7/8]
        """
        return [entry.value(point) for entry in self]


def _is_named(index: Any) -> bool:
    """A symbolic expression is an index if it is a number."""
    return hasattr(index, "is_numeric") and not index.is_numeric()


@stored("solution vector")
class SolutionVector(_OfOneProblem, FreeModuleElement_generic_dense):
    r"""
    A Sage vector whose entries are one solution of a system.

    EXAMPLES::

        sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
        sage: R.<x> = QQ[]; B.<Dx> = DiffOperatorRing(R)
        sage: Y = DifferentialSystem.first_order(Dx, [[0, 1], [1 + O(x), 0]]).series_solution([1, 0])
        sage: [P.series_solution([1, 0], top=2)[1] for P in Y.counterexample()]
        [x + O(x^3), x - 1/2*x^2 + O(x^3)]
    """

    def _state(self) -> tuple:
        return (list(self),)

    @staticmethod
    def _from_state(entries: Sequence[Any]) -> SolutionVector:
        return as_vector(entries)

    def subs(self, *values: Any, **named: Any) -> Any:
        r"""
        Return this solution with values for some parameters, or its value at a point.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: Y = desolve_series(["u' = a*v", "v' = 0"], top=1)[1].subs(a=2); Y
            (2*x + O(x^2), 1 + O(x^2))
            sage: Y.as_function()['u'](3)
            [6.000000000000...]
        """
        entries = [entry.subs(*values, **named) for entry in self]
        joined = vector(entries, sparse=False)
        if not all(isinstance(entry, KeepsProblem) for entry in [*entries, *joined]):
            return joined
        pairs = zip(joined, entries, strict=True)
        return as_vector([new if new is old else keeping(new, old._problem) for new, old in pairs])

    substitute = subs


def as_vector(entries: Sequence[Any]) -> SolutionVector:
    """Of elements of one ring. It is dense, as a sparse one would drop a bare O-term."""
    module = FreeModule(entries[0].parent(), len(entries))
    return SolutionVector(module, list(entries), coerce=False, copy=False)
