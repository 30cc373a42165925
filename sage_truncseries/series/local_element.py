"""A Sage series, polynomial or fraction in the local variable, which knows its point.

It holds a plain one over exact numbers, and Sage computes with that: every method passes to it, and
what comes back gets the point again, and is shown over ``SR`` if an operand was.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, ItemsView, Iterator
from functools import partial
from inspect import isroutine
from typing import Any, ClassVar

from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial_univariate
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, coercion_model, parent
from sage.structure.factorization import Factorization
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..constants.element import Constant
from ..constants.given_values import by_name
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..support.aliases import Ring
from . import calculus
from .calculus_arguments import differentiations, integration_variable
from .evaluation import Evaluable
from .local_rings import OPERATIONS, LocalRing, is_ring_of_operands, local_ring
from .sage_forms import Form, as_series, exact, is_lazy, is_series, shown, variable_of
from .symbolic_operands import as_divisor, depends_on, side_by_side

_PACKAGE = __name__.partition(".")[0]
_SPECIAL = """
    __floordiv__ __mod__ __neg__ __invert__ __lshift__ __rshift__ __iter__ __bool__
    __pari__ _neg_ _mul_trunc_ _power_trunc
""".split()
_OF_ANY_SAGE_OBJECT = "base_ring category dump dumps get_custom_name rename reset_name save".split()
# These hand the terms to the user's function, to Maxima, or to another kind of object.
_ON_SHOWN_TERMS = """
    map_coefficients map_item roots real_roots complex_roots factor content_ideal homogenize
    sylvester_matrix
""".split()
# What these do to the local variable means nothing in the user's, so their results are in the former.
_OF_THE_LOCAL_VARIABLE = """
    V verschiebung reverse revert compositional_inverse egf_to_ogf ogf_to_egf solve_linear_de
""".split()
KEPT_BY_ARITHMETIC = """
        Like all arithmetic, it keeps the point of expansion::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 1], top=1).log()
            (x - 1) + O((x - 1)^2)
"""
_kinds: list[type[LocalElement]] = []


def in_chart(value: Any, chart: Chart, is_shown: bool = False, likely: Ring = None) -> Any:
    """What is in the local variable gets the point, also inside a container.

    With ``is_shown``, symbolic constants become symbolic expressions. ``likely`` may be the parent.
    """
    if isinstance(value, Element):
        if isinstance(value, Constant):
            return SR(value) if is_shown else value
        if isinstance(value, LocalElement) or variable_of(value) != chart.variable:
            return value
        if value.base_ring().characteristic():
            return value  # it is no function
        is_shown = is_shown and value.base_ring() in (CONSTANTS, SR)
        if chart.is_origin and value.base_ring() not in (CONSTANTS, SR):
            if not is_series(value) and not is_lazy(value):
                return value  # Sage's own is right
        if isinstance(value, LaurentPolynomial_univariate):
            value = as_series(value)
        kind = next((kind for kind in _kinds if isinstance(value, kind._sage_class)), None)
        return value if kind is None else kind._of(value, chart, is_shown, likely)
    inner = partial(in_chart, chart=chart, is_shown=is_shown, likely=likely)
    if type(value) in (list, tuple):
        return type(value)(map(inner, value))
    if type(value) is dict:
        return {key: inner(entry) for key, entry in value.items()}
    if isinstance(value, ItemsView):
        return inner(dict(value)).items()
    if isinstance(value, Factorization):
        pairs = [(inner(factor), k) for factor, k in value]
        return Factorization(pairs, inner(value.unit()), sort=False, simplify=False)
    return map(inner, value) if isinstance(value, Iterator) else value


def plain(value: Any) -> Any:
    return value._exact if isinstance(value, LocalElement) else value


def passing_on(name: str, documentation: str | None) -> Callable:
    def method(self: LocalElement, *arguments: Any, **options: Any) -> Any:
        return self._by_sage(name, *arguments, **options)

    method.__name__, method.__doc__ = name, f"{documentation or ''}\n{KEPT_BY_ARITHMETIC}"
    return method


def _arithmetic(operation: Callable, is_reflected: bool) -> Callable:
    return lambda self, other: self._combined(operation, other, is_reflected)


class LocalElement(Evaluable):
    """For a subclass of ``_sage_class``, which it must name last among its bases."""

    _sage_class: ClassVar[type]
    _ring_class: ClassVar[type[LocalRing]]
    _rank: ClassVar[int]  # of two operands, that of the higher rank decides the kind of the result
    _exact: Form
    _ring: Ring  # the parent as coercion sees it

    def __init_subclass__(cls) -> None:
        if "_sage_class" not in vars(cls):
            return
        _kinds.append(cls)
        cls._ring_class.element_class = cls
        ours = (base for base in cls.__mro__ if base.__module__.startswith(_PACKAGE))
        own = {*_OF_ANY_SAGE_OBJECT, *(name for base in ours for name in vars(base))}
        sample = cls._ring_class._sage_ring_over(QQbar, "x").one()  # its category adds methods
        public = (name for name in {*dir(cls), *dir(sample)} if not name.startswith("_"))
        for name in {*public, *_SPECIAL} - own:
            if callable(original := getattr(sample, name, None)):
                setattr(cls, name, passing_on(name, original.__doc__))

    def __init__(self, ring: LocalRing, *arguments: Any, **options: Any) -> None:
        """As Sage's constructor."""
        form = ring._sage_element(*map(plain, arguments), **options)
        self._set(ring, form, exact(form))

    def _set(self, ring: LocalRing, form: Form, exact_form: Form) -> None:
        self._exact, self._ring = exact_form, ring
        self._store(ring, form)

    def _store(self, ring: LocalRing, form: Form) -> None:
        """Initialise the Sage class, whose compiled code reads the terms without asking."""
        raise NotImplementedError

    @classmethod
    def _of(cls, form: Form, chart: Chart, is_shown: bool, likely: Ring = None) -> Any:
        visible = shown(form) if is_shown else form
        is_likely = likely is not None and likely._sage_ring is visible.parent()
        ring = likely if is_likely else local_ring(cls._ring_class, visible.parent(), chart)
        element = cls.__new__(cls)
        element._set(ring, visible, exact(form))
        return element

    @property
    def _chart(self) -> Chart:  # type: ignore[override]
        return self._ring._chart

    @property
    def _is_shown(self) -> bool:
        return self._ring._sage_ring.base_ring() is SR

    @property
    def _visible(self) -> Form:
        return shown(self._exact) if self._is_shown else self._exact

    def parent(self, *element: Any) -> Any:
        r"""
        Return the ring. At the origin it is Sage's own, unless the terms are in ``SR``.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[0, 1]).parent() is QQ[['x']]
            True
        """
        ring = self._ring._named_parent
        return ring(*element) if element else ring

    def __getattr__(self, name: str) -> Any:
        """The methods that Sage has only for some numbers."""
        if not name.startswith("_") and isroutine(method := getattr(self._exact, name, None)):
            return passing_on(name, method.__doc__).__get__(self)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(n for n in dir(self._exact) if not n.startswith("_"))})

    def _ended_like(self, other: Any) -> Any:
        """For an element that was converted from the other."""
        return self

    def _lowered(self, other: Any) -> Any:
        """An operand as a plain one; a TypeError if it is at another point."""
        if isinstance(other, LocalElement) and not other._is_in_variable_of(self):
            self._chart.require_same(other._chart)
        return plain(other)

    def _is_in_variable_of(self, other: LocalElement) -> bool:
        """Whether it is in a variable of its own, whose name the other has for the local one."""
        return self._chart.is_origin and self._chart.name == other._chart.variable

    def _lifted(self, value: Any, *operands: Any, chart: Chart | None = None) -> Any:
        is_shown = self._is_shown or any(variable_of(o) and o.base_ring() is SR for o in operands)
        return in_chart(value, chart or self._chart, is_shown, None if chart else self._ring)

    def _in_own_variable(self, value: Any) -> Any:
        return self._lifted(value, chart=Chart(self._chart.variable))

    def _by_sage(self, name: str, *arguments: Any, **options: Any) -> Any:
        if name in _ON_SHOWN_TERMS:
            others = [a if self._lowered(a) is a else a._visible for a in arguments]
            return self._lifted(getattr(self._visible, name)(*others, **options))
        own, others = self._exact, [*map(self._lowered, arguments)]
        for _ in range(min(len(others), 2)):  # a later operand may bring new constants
            for k, other in enumerate(others):
                if variable_of(other) == self._chart.variable or is_series(other):
                    own, others[k] = side_by_side(own, other, self._chart)
                elif isinstance(other, Expression) and own.base_ring() is CONSTANTS:
                    is_number = not other.is_symbol() and not depends_on(other, self._chart.name)
                    others[k] = CONSTANTS(other) if is_number else other
        options = {key: self._lowered(value) for key, value in options.items()}
        result = getattr(own, name)(*others, **options)
        if name in _OF_THE_LOCAL_VARIABLE:
            return self._in_own_variable(result)
        if name == "change_variable_name" and result.variable_name() != self._chart.variable:
            return self._lifted(result, chart=Chart(result.variable_name()))
        return self._lifted(result, *arguments)

    def _combined(self, operation: Callable, other: Any, is_reflected: bool = False) -> Any:
        other = py_scalar_to_element(other)
        if not isinstance(other, Element):
            return NotImplemented
        if not is_ring_of_operands(parent(other), self._ring):
            return coercion_model.bin_op(
                *((other, self) if is_reflected else (self, other)), operation
            )
        if self._yields_to(other := self._located(other)):
            return other._combined(operation, self, not is_reflected)
        own, theirs = self._beside(self._lowered(other))
        left, right = (theirs, own) if is_reflected else (own, theirs)
        if operation is operator.truediv:
            divisor = as_divisor(right, left)
            if divisor is not right:
                right, left = side_by_side(divisor, left, self._chart)
        return self._lifted(operation(left, right), other)

    def _located(self, other: Any) -> Any:
        """A plain series in the local variable is at this point."""
        is_higher = not is_series(self._exact) and (is_series(other) or is_lazy(other))
        return in_chart(other, self._chart) if is_higher else other

    def _yields_to(self, other: Any) -> bool:
        if not isinstance(other, LocalElement):
            return False
        if self._chart.is_origin != other._chart.is_origin and other._rank == self._rank:
            return self._is_in_variable_of(other)
        return other._rank > self._rank

    def _beside(self, other: Any) -> tuple[Any, Any]:
        return side_by_side(self._exact, other, self._chart)

    def __eq__(self, other: object) -> bool:
        return self._compared(operator.eq, other)

    def __ne__(self, other: object) -> bool:
        return self._compared(operator.ne, other)

    def _compared(self, relation: Callable, other: Any) -> Any:
        other = py_scalar_to_element(other)
        if not isinstance(other, Element):
            return NotImplemented
        if not is_ring_of_operands(parent(other), self._ring):
            return getattr(Element, f"__{relation.__name__}__")(self, other)
        if self._yields_to(other := self._located(other)):
            return other._compared(relation, self)
        try:
            own, theirs = self._beside(self._lowered(other))
        except (TypeError, ValueError):  # it is at another point, or no series at this one
            return relation is operator.ne
        return relation(own, theirs)

    def __getitem__(self, power: Any) -> Any:
        term = self._exact[power]
        return term if parent(term) is QQ else self._lifted(term)

    def __hash__(self) -> int:
        return hash(self._exact)

    def change_ring(self, R: Any) -> Any:
        r"""
        Return this with its terms converted to another ring, at the same point.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 1], top=1).change_ring(SR).value(3)
            3
        """
        if R is SR:
            return in_chart(self._visible if self._is_shown else shown(self._exact), self._chart)
        try:
            return in_chart(self._exact.change_ring(R), self._chart)
        except TypeError:  # some rings take only symbolic expressions
            return in_chart(self._visible.change_ring(R), self._chart)

    def base_extend(self, R: Any) -> Any:
        r"""
        Return this with its terms in a larger ring, at the same point.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 1], top=1).base_extend(QQbar)
            1 + (x - 1) + O((x - 1)^2)
        """
        if not R.has_coerce_map_from(self._ring._sage_ring.base_ring()):
            raise TypeError(f"{R} does not hold the terms")
        return self.change_ring(R)

    def subs(self, *values: Any, **named: Any) -> Any:
        r"""
        Return this with values for some parameters.

        The local variable is replaced as Sage does it, and a value for the user's variable at
        another point than 0 is passed to :meth:`value`.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = a*y", ics=[1, 1], top=2).subs(a=2)
            1 + 2*(x - 1) + 2*(x - 1)^2 + O((x - 1)^3)
        """
        given, local = by_name(values, named), self._chart.variable
        if local not in given or self._has_parameter(local):
            return super().subs(given)
        inner = given.pop(local)
        return self._with_parameters(given)(inner)

    substitute = subs

    def _has_parameter(self, name: str) -> bool:
        """One with the name of the local variable hides that."""
        return name != self._chart.name and name in self._parameter_names()

    def __call__(self, *local: Any, **named: Any) -> Any:
        """With something in place of the local variable; keywords go to :meth:`subs`."""
        if named or not local:
            result = self.subs(**named)
            return result(*local) if local else result
        inner, *more = local[0] if isinstance(local[0], (tuple, list)) else local
        inner = py_scalar_to_element(inner)
        name = variable_of(inner)
        if more or name is None or parent(inner) is self._exact.base_ring():
            return self._visible(inner, *more)
        chart = self._chart if name == self._chart.variable else Chart(name)
        chart = inner._chart if isinstance(inner, LocalElement) else chart
        return self._lifted(calculus.composed(self._exact, exact(plain(inner))), inner, chart=chart)

    def derivative(self, *how: Any) -> Any:
        r"""
        Return the derivative by the local variable, or by the equation's variable if it is named.

        The two differ at infinity, where the first one is written in the local variable's name.
        A derivative by a parameter is taken at a fixed `x`, also if the point depends on it.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: f = desolve_series("x^2*y' = y", at=Infinity, top=2)[0].series(); f
            1 - 1/x + 1/(2*x^2) + O(1/x^3)
            sage: f.derivative(x)
            1/x^2 - 1/x^3 + O(1/x^4)
            sage: f.derivative()
            -1 + x_inverse + O(x_inverse^2)
        """
        names = differentiations([*map(self._lowered, how)], calculus.LOCAL)
        return self._by_variables("derivative", names)

    _derivative = derivative

    def integral(self, var: Any = None, *limits: Any) -> Any:
        r"""
        Return the integral by the local variable, or by the equation's variable if it is named.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 1], top=1).integral(x)
            (x - 1) + 1/2*(x - 1)^2 + O((x - 1)^3)
        """
        name = integration_variable(self._lowered(var), limits, calculus.LOCAL)
        return self._by_variables("integral", [name])

    def _by_variables(self, method: str, names: list[str]) -> Any:
        """What was taken by the local variable at infinity is written in that variable."""
        chart, result = self._chart, self
        is_own = chart.variable in names and not self._has_parameter(chart.variable)
        names = [calculus.LOCAL if is_own and name == chart.variable else name for name in names]
        for name in names:
            result = in_chart(result._by_variable(method, name), chart, self._is_shown)
        if chart.at_infinity and calculus.LOCAL in names:
            return result._in_own_variable(result._exact)
        return result

    def _by_variable(self, method: str, name: str) -> Any:
        return getattr(calculus, method)(self._exact, name, self._chart)


for _word, _operation in OPERATIONS.items():
    setattr(LocalElement, f"__{_word}__", _arithmetic(_operation, False))
    setattr(LocalElement, f"__r{_word}__", _arithmetic(_operation, True))
    setattr(LocalElement, f"_{_word.removeprefix('true')}_", _arithmetic(_operation, False))
for _name in ("_lmul_", "_rmul_"):
    setattr(LocalElement, _name, _arithmetic(operator.mul, False))
