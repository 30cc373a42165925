"""How a result reaches the screen: as text, as LaTeX, and in a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ..kernels.chart import Chart
from ..support.compat import is_displaying, is_notebook
from ..support.interrupts import guarded
from .abridged import Abridged, shortened
from .notation import Latex, Maple, Plain
from .plain import LEFT_OUT

_ADVICE = "is too long to show; print(_) shows all of it"


class Typeset:
    """Shortened at the prompt if it is very long.

    A notebook shows it as mathematics, unless the user has chosen a ``%display``.
    """

    _latex_: Callable[[], str]

    def _brief(self) -> str:
        """The text, in which a very long series may lack terms."""
        return repr(self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_()}$"

    def _rich_repr_(self, display: Any, **options: Any) -> Any:
        text = shortened(self._brief())
        if LEFT_OUT in text:
            return display.types.OutputPlainText(f"{text}\n({LEFT_OUT} stands for what {_ADVICE})")
        if display.preferences.text is not None:
            return None
        output = display.types.OutputHtml
        if is_notebook(display) and output in display.supported_output():
            return output(f"<html>{self._repr_latex_()}</html>")
        return display.types.OutputPlainText(text)


class Rendered(Typeset):
    """Written in each notation by ``_render``."""

    _chart: Chart

    def _render(self, style: Plain) -> str:
        raise NotImplementedError

    def _reserved_names(self) -> Iterable[str]:
        """Names of the user's that may not be among those shown."""
        return ()

    @guarded
    def _written(self, style: Plain) -> str:
        return style.written(self._render, self._reserved_names())

    def _brief(self) -> str:
        return self._written(Abridged(self._chart))

    def _whole(self) -> str:
        return self._written(Plain(self._chart))

    def _repr_(self) -> str:
        if not is_displaying():
            return self._whole()
        # An entry of a list or a vector, under which no line can be put.
        return shortened(self._brief()).replace(LEFT_OUT, f"<what {_ADVICE}>", 1)

    def _latex_(self) -> str:
        return self._written(Latex(self._chart))

    def maple_text(self) -> str:
        r"""
        Return this result as input for Maple, with the same meaning there.

        A name that Maple reserves, such as ``gamma`` or ``D``, gets an underscore. It is an error
        if Maple has no such function or constant.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (theta^2 + x + O(x^2)).regular_solutions()[1].maple_text()
            '(2*x + O(x^2)) + (1 - x + O(x^2))*ln(x)'
        """
        return self._render(Maple(self._chart))
