"""The two rings of operators."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.categories.algebras import Algebras
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.structure.category_object import normalize_names
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation
from sage.symbolic.expression import Expression

from ..coefficients.kinds import Coefficient, Exact
from ..constants.conversions import as_constant
from ..constants.embeddings import conversion
from ..constants.fields import constant_field, parameter_names, unused_name
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..printing.notation import Latex, Plain
from ..reading.coefficients import as_coefficient, operator_coefficients
from ..reading.sage_series import series_ring
from ..reading.symbolic import differentiated_functions, functions_in, read_symbolic
from ..reading.sympy_input import from_sympy, is_sympy
from ..reading.text.reader import read_operator
from ..reading.text.setting import Setting
from ..series.completion import TidyTabCompletion
from ..storage import stored
from ..support.aliases import Field, Ring
from ..support.compat import is_ore_ring
from ..support.interrupts import guarded
from ..support.limits import as_integer
from .coercion import Coercion
from .operator import Operator
from .ore import from_ore


@stored("operator ring")
class OperatorRing(TidyTabCompletion, Coercion, UniqueRepresentation, Parent):
    """What the two rings share."""

    Element = Operator
    _also_meaningless = ("is_field", "is_integral_domain")
    _derivatives: bool

    @staticmethod
    def __classcall__(cls: Any, ring: Ring, name: Any = None, names: Any = None) -> OperatorRing:
        if isinstance(ring, OperatorRing):
            field, chart = ring.base_ring(), ring._chart
        elif (functions := series_ring(ring)) is not None:
            field, chart = constant_field(functions.base), Chart(functions.name)
        else:
            raise TypeError(
                f"expected a polynomial or series ring in one variable, such as QQ['x'], not {ring}"
            )
        given = name if names is None else names
        generator = (
            _default_name(cls._derivatives, chart)
            if given is None
            else normalize_names(1, given)[0]
        )
        return OperatorRing._from_state(cls._derivatives, field, chart, generator)

    def _state(self) -> tuple:
        return self._derivatives, self.base_ring(), self._chart, self.variable_name()

    @staticmethod
    def _from_state(derivatives: bool, field: Field, chart: Chart, name: str) -> OperatorRing:
        names = [chart.name, name, *parameter_names(field)]
        if len(set(names)) < len(names):
            raise ValueError(
                f"the variable, the generator and the parameters need distinct names: {names}"
            )
        if chart.point is not None:
            chart = Chart(chart.name, as_constant(chart.point, field))
        cls = DiffOperatorRing if derivatives else ThetaOperatorRing
        return UniqueRepresentation.__classcall__(cls, field, chart, name)

    @staticmethod
    def _named_by_default(
        derivatives: bool, field: Field, chart: Chart, taken: Iterable[str] = ()
    ) -> OperatorRing:
        name = unused_name(
            [_default_name(derivatives, chart)], {*taken, chart.name, *parameter_names(field)}
        )
        return OperatorRing._from_state(derivatives, field, chart, name)

    def __init__(self, field: Field, chart: Chart, name: str) -> None:
        self._chart = chart
        Parent.__init__(self, base=field, names=(name,), category=Algebras(field))

    def _of(self, coefficients: Sequence[Coefficient]) -> Operator:
        return self.element_class(self, coefficients)

    def _over(self, field: Field) -> OperatorRing:
        if field is self.base_ring():
            return self
        return self._from_state(self._derivatives, field, self._chart, self.variable_name())

    def _at(self, chart: Chart) -> OperatorRing:
        name = _default_name(self._derivatives, chart)
        if name == _default_name(self._derivatives, self._chart):
            name = self.variable_name()
        return self._from_state(self._derivatives, self.base_ring(), chart, name)

    def _with_derivatives(self) -> OperatorRing:
        return (
            self
            if self._derivatives
            else self._named_by_default(True, self.base_ring(), self._chart)
        )

    def _names_in_use(self) -> set[str]:
        field = self.base_ring()
        own = self._chart.name, self._chart.variable, self.variable_name()
        return {*own, *parameter_names(field)}

    def _derive(self, coefficient: Coefficient) -> Coefficient:
        return coefficient.derivative() if self._derivatives else coefficient.theta()

    def _derivative(self) -> Operator:
        """The derivative by the local variable."""
        field = self.base_ring()
        return self._of(
            [Exact.term(field, 0), Exact.term(field, 1, 0 if self._derivatives else -1)]
        )

    def _substitute(self, coefficients: Sequence[Coefficient], generator: Operator) -> Operator:
        total, power = self.zero(), self.one()
        for i, coefficient in enumerate(coefficients):
            power = generator * power if i else power
            total += self._of([coefficient]) * power
        return total

    def _generator_text(self, style: Plain) -> str:
        name = self.variable_name()
        if isinstance(style, Latex) and name == f"D{self._chart.name}":
            return f"D_{{{style.name(self._chart.name)}}}"
        return style.name(name)

    def _repr_(self) -> str:
        def text(style: Plain) -> str:
            local = style.local_variable()
            by = "d/d" + (f"({local})" if self._chart.at_infinity else self._chart.name)
            meaning = by if self._derivatives else f"{style.factor(local)}*{by}"
            generator = f"{self.variable_name()} = {meaning}"
            return (
                f"Ring of operators in {generator} with series in {local} over {self.base_ring()}"
            )

        return Plain(self._chart).in_one_line(text)

    def _latex_(self) -> str:
        style = Latex(self._chart)
        series = rf"{latex(self.base_ring())}(\!({style.local_variable()})\!)"
        return rf"{series}\langle {self._generator_text(style)} \rangle"

    def _element_constructor_(self, value: Any = 0) -> Operator:
        field, chart = self.base_ring(), self._chart
        value = from_sympy(value) if is_sympy(value) else value
        if isinstance(value, Operator):
            return self._converted(value)
        if isinstance(value, str):
            return self._of_text(value, False)
        if isinstance(value, (list, tuple)):
            # The same function in two places is still asked for each term only once.
            made = {id(entry): entry for entry in value}
            made = {key: self._entry(entry) for key, entry in made.items()}
            return self._of([made[id(entry)] for entry in value])
        if is_ore_ring(parent(value)):
            return from_ore(value, self)
        if isinstance(value, Expression) and self._is_equation(value):
            if len(names := differentiated_functions(value)) > 1:
                raise ValueError(
                    f"more than one unknown function is differentiated: {', '.join(names)}; write "
                    f"the operator with {self.variable_name()}, or name the unknown in desolve_series"
                )
            equation = read_symbolic(value)
            if equation.variable != chart.name:
                raise ValueError(
                    f"two different variables: the equation is in {equation.variable}, the ring "
                    f"in {chart.name}"
                )
            return self._of(operator_coefficients(equation.tree, field, chart, self._derivatives))
        return self._of([as_coefficient(value, field, chart)])

    @guarded
    def _of_text(self, text: str, is_coefficient: bool) -> Operator:
        chart = self._chart
        names = self.variable_name(), self._derivatives, chart.name
        return self._of(
            read_operator(text, Setting(self.base_ring(), chart, *names, (), is_coefficient))
        )

    def _is_equation(self, value: Expression) -> bool:
        """Over the symbolic constants, ``f(x)`` alone is a coefficient and not the unknown."""
        if self.base_ring() is not CONSTANTS:
            return bool(functions_in(value))
        return bool(value.is_relational() or differentiated_functions(value))

    def _entry(self, value: Any) -> Coefficient:
        value = from_sympy(value) if is_sympy(value) else value
        if not isinstance(value, (Operator, str)):
            return as_coefficient(value, self.base_ring(), self._chart)
        entry = self._of_text(value, True) if isinstance(value, str) else self(value)
        if entry.order() > 0:
            raise TypeError(f"a coefficient cannot be an operator such as {entry}")
        return entry._coefficient(0)

    def _converted(self, value: Operator) -> Operator:
        source = value.parent()
        if source._chart != self._chart:
            mine, theirs = (Plain(ring._chart).local_variable() for ring in (self, source))
            raise ValueError(f"two different variables: {value} is in {theirs}, not in {mine}")
        convert = conversion(source.base_ring(), self.base_ring())
        coefficients = [c.mapped(convert) if convert.function else c for c in value._coefficients]
        if source._derivatives == self._derivatives:
            return self._of(coefficients)
        factor = Exact.term(self.base_ring(), 1, 0 if source._derivatives else 1)
        return self._substitute(coefficients, self._of([factor]) * self._derivative())

    def _an_element_(self) -> Operator:
        return self.gen() ** 2 + self._of([Exact.term(self.base_ring(), 1, 1)])

    def gen(self, index: Any = 0) -> Operator:
        r"""
        Return the generator.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: DiffOperatorRing(QQ['z']).gen()
            Dz
        """
        if as_integer(index, "the index") != 0:
            raise IndexError("there is only one generator")
        return self._of([Exact.term(self.base_ring(), 0), Exact.term(self.base_ring(), 1)])

    def gens(self) -> tuple[Operator]:
        r"""
        Return the generator, in a tuple.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: ThetaOperatorRing(QQ['x']).gens()
            (theta,)
        """
        return (self.gen(),)

    def ngens(self) -> int:
        r"""
        Return 1.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: ThetaOperatorRing(QQ['x']).ngens()
            1
        """
        return 1

    def characteristic(self) -> Any:
        r"""
        Return 0.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: ThetaOperatorRing(QQ['x']).characteristic()
            0
        """
        return ZZ.zero()

    def is_commutative(self) -> bool:
        r"""
        Return ``False``.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: ThetaOperatorRing(QQ['x']).is_commutative()
            False
        """
        return False

    def some_elements(self) -> list[Operator]:
        r"""
        Return a few exact operators, for Sage's generic tests.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: ThetaOperatorRing(QQ['x']).some_elements()
            [0, 1, x, theta^2 + x, 1/(1 - x)*theta - 1/x]
        """
        x = self._of([Exact.term(self.base_ring(), 1, 1)])
        return [self.zero(), self.one(), x, self.an_element(), ~(self.one() - x) * self.gen() - ~x]


def _default_name(derivatives: bool, chart: Chart) -> str:
    if derivatives:
        return "D_local" if chart.at_infinity else f"D{chart.name}"
    return "theta" if chart.is_origin else "theta_local"


class ThetaOperatorRing(OperatorRing):
    r"""
    The ring of operators `\sum_i a_i(x) \theta^i`, where `\theta = x\, d/dx`.

    INPUT:

    - ``ring`` -- a polynomial, power series, Laurent series or lazy series ring; only its
      constants and the name of its variable are used. The constants are ``QQ``, a number field,
      ``AA``, ``QQbar``, or rational functions in parameters over one of these; results then hold
      for generic values of the parameters.
    - ``name`` -- the name of the generator (default: ``'theta'``)

    The ring converts lists of coefficients, text, symbolic equations, Ore polynomials and
    Dx-operators. A coefficient is a polynomial, a rational function, a truncated or lazy series,
    a function ``n -> a_n`` for `n \geq 0`, or a symbolic expression.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R); A
        Ring of operators in theta = x*d/dx with series in x over Rational Field
        sage: theta*x
        x*theta + x
        sage: A([lambda n: 1/factorial(n), O(x^4), 1/x])
        1/x*theta^2 + O(x^4)*theta + (1 + x + 1/2*x^2 + 1/6*x^3 + ...)
        sage: A("(1 + O(x))*theta(y(x), x, 2) - x*y(x) = 0")
        (1 + O(x))*theta^2 - x
        sage: (theta + QQbar(2).sqrt()).base_ring()
        Algebraic Field
        sage: TestSuite(A).run()
    """

    _derivatives = False


class DiffOperatorRing(OperatorRing):
    r"""
    The ring of operators `\sum_i a_i(x) D^i`, where `D = d/dx`.

    The arguments and methods are those of :class:`ThetaOperatorRing`; the generator's default
    name is ``D`` and the variable's. Passing between the two rings must be asked for, since it
    loses terms if a coefficient is truncated.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing, ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: B.<Dx> = DiffOperatorRing(R)
        sage: L = (1 + O(x))*Dx^2 + x*Dx - 1
        sage: L.laurent_solutions(top=5).basis()
        [1 + 1/2*x^2 + O(x^3), x + O(x^6)]
        sage: ThetaOperatorRing(R)(L).laurent_solutions(top=5).basis()[1]
        x + O(x^2)
    """

    _derivatives = True
