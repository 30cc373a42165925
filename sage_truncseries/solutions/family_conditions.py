"""The free constants of a family, and the conditions that their values must meet."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import NoValue
from ..printing.notation import Plain
from ..support.aliases import Number


class Conditions(NamedTuple):
    """On the free constants; ``solved`` has the user's symbols that the equations determine.

    If they ``are_variables``, all terms are rational in them, and are shown by their powers.
    """

    names: tuple[str, ...]
    equations: Sequence[Constant]
    inequations: Sequence[Constant]
    solved: Mapping[str, Constant]
    are_variables: bool = False

    def numbers(self) -> list[Constant]:
        return [*self.equations, *self.inequations, *self.solved.values()]

    def texts(self, style: Plain, shown: Callable[[Constant], Number]) -> list[str]:
        return [
            *(f"{style.name(name)} = {style.number(value)}" for name, value in self.solved.items()),
            *(f"{style.number(shown(p))} = 0" for p in self.equations),
            *(f"{style.number(shown(p))} {style.unequal} 0" for p in self.inequations),
        ]

    def with_values(self, values: Mapping[str, Constant], style: Plain) -> Conditions:
        """Those on the constants that are still free; an error if one of the others fails."""
        names = tuple(name for name in self.names if name not in values)

        def put(number: Constant) -> Constant:
            return as_constant(number, CONSTANTS)._substituted(values)

        def left(conditions: Sequence[Constant], relation: str) -> Iterator[Constant]:
            for condition in conditions:
                if (image := put(condition))._parameters() & set(names):
                    yield image
                elif bool(image) == (relation == "="):
                    raise NoValue(f"{style.number(condition)} {relation} 0 fails")

        with as_member():
            equations, inequations = [*left(self.equations, "=")], [*left(self.inequations, "!=")]
            solved = {name: put(value) for name, value in self.solved.items()}
        return Conditions(names, equations, inequations, solved, self.are_variables)


@contextmanager
def as_member() -> Iterator[None]:
    """Inside it, values at which something has no meaning are refused as not in the family."""
    try:
        yield
    except (NoValue, ZeroDivisionError) as error:
        reason = error if isinstance(error, NoValue) else "a denominator vanishes"
        raise ValueError(f"these values are not in the family: {reason}") from None
