"""The certified solution of a system: one function for each unknown."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.structure.sage_object import SageObject

from ..solutions.named_solutions import NamedSolutions
from ..storage import stored
from .function import CertifiedFunction


@stored("named functions")
class NamedFunctions(SageObject, list):
    r"""
    A list with the function for each unknown. It also takes an unknown, or its name, as an index.

    EXAMPLES::

        sage: from sage_truncseries import desolve_certified
        sage: S = desolve_certified(["u' = v", "v' = -u"], ics=[0, 0, 1]); S
        [Certified solution u(x), continued from x = 0,
         Certified solution v(x), continued from x = 0]
        sage: S['v'](pi)
        [-1.00000000000000...]
    """

    def __init__(self, functions: Sequence[CertifiedFunction], names: Sequence[str]) -> None:
        list.__init__(self, functions)
        self._names, self._solved = tuple(names), tuple(functions)

    def _state(self) -> tuple:
        return self._solved, self._names

    __hash__ = None

    def _repr_(self) -> str:
        return "[" + ",\n ".join(map(repr, self)) + "]"

    def __getitem__(self, index: Any) -> Any:
        return NamedSolutions.__getitem__(self, index)
