"""The paths that earlier releases documented, and where those classes are now.

Importing an old path gives a stand-in module, which loads the new one when a name is asked for.
A module that still exists, but has lost a class, sets ``__getattr__ = moved_from(__name__)``.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = __name__.partition(".")[0]
# From ``module.name`` to ``module.name``, both below the package.
MOVED = {
    "kernels.limits.Limits": "support.limits.Limits",
    "kernels.limits.limits": "support.limits.limits",
    "operators.sage_values._Terms": "reading.sage_series.CoefficientTerms",
    "operators.system.DifferentialSystem": "operators.system.differential_system.DifferentialSystem",
    "series.display.Rendered": "printing.display.Rendered",
    "solutions.base.Formula": "solutions.base.Result",
    "solutions.family.Families": "solutions.families.Families",
    "solutions.generic_family.GenericFamily": "solutions.family.Family",
    "solutions.local_series._Extender": "series.lazy._Extender",
    "solutions.open_cases.SearchedFamilies": "solutions.families.Families",
    "solutions.puiseux.Obstruction": "solutions.open_cases.Obstruction",
    "solutions.puiseux.PuiseuxFamilies": "solutions.families.Families",
    "solutions.puiseux.PuiseuxFamily": "solutions.family.Family",
    "solutions.searched_family.SearchedFamily": "solutions.family.Family",
}


def moved_from(module: str) -> Callable[[str], object]:
    def look_up(name: str) -> object:
        if (path := MOVED.get(f"{module.partition('.')[2]}.{name}")) is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, new_name = path.rpartition(".")
        return getattr(import_module(f"{_PACKAGE}.{home}"), new_name)

    return look_up


class _OldModules(MetaPathFinder, Loader):
    """Python asks it last, and it answers only for the modules in the table."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_old = any(fullname == f"{_PACKAGE}.{old.rpartition('.')[0]}" for old in MOVED)
        return ModuleSpec(fullname, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_from(module.__name__)


sys.meta_path.append(_OldModules())
