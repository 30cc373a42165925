"""Each public method of each kind of result means what is printed, in the user's x, or refuses.

A method is compared with a formula for it, or with Sage's own method on a twin that is read from
the printed text. A method that none of the tables has fails the test.
"""

import faulthandler
import sys
import warnings
from collections.abc import Iterator, MappingView
from contextlib import suppress
from operator import add
from random import Random

import pytest
from meanings import STEP, VALUE_OF_A, a, assert_close, assert_follows, number, printed, tail, x
from sage.all import (
    CC,
    QQ,
    SR,
    Factorization,
    Infinity,
    LaurentSeriesRing,
    LazyLaurentSeriesRing,
    QQbar,
    diff,
    dumps,
    load,
    loads,
    log,
    numerical_integral,
    sage_eval,
    sqrt,
)
from sage.functions import all as sage_functions
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.lazy_series import LazyLaurentSeries
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.power_series_ring_element import PowerSeries
from sage.structure.element import Element

from sage_truncseries import DiffOperatorRing, desolve_series
from sage_truncseries.solutions.formal import FormalSolution

REFUSALS = (TypeError, ValueError, ArithmeticError, NotImplementedError, AttributeError, IndexError)
FORMS = (PowerSeries, LaurentSeries, LazyLaurentSeries, Polynomial, FractionFieldElement)
_random = Random(20)


def _rational():
    return QQ(_random.choice([1, 2, 3, 5])) / _random.choice([7, 11])


def _solution(point, constant=1, top=4):
    equation = f"y'' + ({_rational()})*x*y' = ({constant})*y"
    return desolve_series(equation, ics=[point, _rational(), _rational()], top=top)


def _operator(text, point=0, field=QQ):
    return DiffOperatorRing(field["x"])(text.format(_rational())).at(point)


def _lazy(point, field, constant):
    operator = _operator(f"y'' + ({{}})*x*y' = {constant}*y", point, field)
    return operator.series_solution([_rational(), _rational()], top=6, lazy=True)


def _laurent(text, point):
    return _operator(text, point).laurent_solutions(4).basis()[0] * _rational()


# The result, and its point.
SAGE_KINDS = {
    "power series": (_solution(0), 0),
    "at 1": (_solution(1), 1),
    "at a parameter": (_solution(a, top=3), a),
    "over SR": (_solution(0, "log(2)"), 0),
    "over SR at 1": (_solution(1, "log(2)", 3), 1),
    "laurent": (_laurent("(x - 1)*y' + (1 + ({})*(x - 1))*y", 1), 1),
    "laurent over SR": (_solution(0, "log(2)", 3).laurent_series(), 0),
    "at infinity": (_laurent("x^3*y' = (1 + ({})/x)*y", Infinity), Infinity),
    "at minus infinity": (_laurent("x^2*y' = ({})*y", -Infinity), -Infinity),
    "lazy": (_lazy(1, QQ, 1), 1),
    "lazy with a parameter": (_lazy(0, QQ["a"].fraction_field(), "a"), 0),
    "polynomial": (_solution(1, top=3).truncate(), 1),
    "polynomial over SR": (_solution(0, "log(2)", 2).truncate(), 0),
    "fraction": (_solution(1).pade(2, 1), 1),
    "fraction over SR": (_solution(0, "log(2)").pade(1, 1), 0),
}
OTHER_KINDS = {
    "formal": (_operator("x*(x - 1)*y' = (a + ({})*x)*y", 1, SR).formal_solutions(3)[0], 1),
    "logarithmic": (_operator("x*y'' + y' = ({})*y").formal_solutions(3)[1], 0),
    "irregular": (_operator("y'' = ({})*y/x", Infinity).formal_solutions(2)[0], Infinity),
    "ramified": (desolve_series("y' = sqrt(x - 1)*y", ics=[1, _rational()], top=3), 1),
    "general": (_operator("y'' = ({})*x*y", 1).formal_solutions(3).general_solution(), 1),
    "closed form": (_operator("x*y'' + 2*y' = ({})*y").hypergeometric_solutions()[0], 0),
    "family": (desolve_series("y' = a*x*y^2", at=1, top=3)[0], 1),
    "pole": (desolve_series("y'' = 6*y^2 + x", at=1, top=4, puiseux=True)[0], 1),
}
_system = _operator("y'' = ({})*x*y + a*y", 1, SR).companion_system()
LISTS = {
    "formal solutions": _operator("x*y'' + y' = a*y", 0, SR).formal_solutions(2),
    "laurent solutions": _operator("y'' = a*x*y", 1, SR).laurent_solutions(3),
    "closed forms": _operator("2*x*y'' + y' = a*y", 0, SR).hypergeometric_solutions(),
    "formal vectors": _system.formal_solutions(2),
    "laurent vectors": _system.laurent_solutions(2),
    "families": desolve_series("y' = a*y^2", at=1, top=2),
    "poles": desolve_series("y' = a*y^2", at=1, top=2, puiseux=True),
    "inhomogeneous": desolve_series("y' = a*y + 1", at=1, top=2),
    "named": desolve_series(["u' = a*v^2", "v' = u"], ics=[1, 1, 2], top=2),
}


class Subject:
    """A result, with all that is known of it from its text and its point."""

    def __init__(self, result, point):
        self.result, self.point = result, point
        is_far = point in (Infinity, -Infinity)
        sign = 1 if point is not -Infinity else -1
        self.local = sign / x if is_far else x - point
        self.near = sign / STEP if is_far else SR(point).subs(a=VALUE_OF_A) + STEP
        self.name = result.parent().variable_names()[0] if isinstance(result, FORMS) else "t"
        self.is_symbolic = isinstance(result, FORMS) and result.base_ring() is SR
        self.names = {self.name: self.local, "k": log(2) if self.is_symbolic else a}
        self.meaning = printed(result, self.names)
        self.seen = set()
        self.known = self.meaning.subs({tail: 0})

    def twin(self):
        """In Sage's own ring; the one constant that is not rational is its parameter k."""
        result, field = self.result, QQ
        if self.is_symbolic or self.meaning.has(a):
            field = QQ["k"].fraction_field()
        t, k = LaurentSeriesRing(field, self.name).gen(), field.gen()
        if self.point in (Infinity, -Infinity):
            variable = (1 if self.point is Infinity else -1) / t
        else:
            variable = t + (field(self.point) if self.point in QQ else k)
        scope = {"x": variable, "a": k, "log": lambda two: k}
        if isinstance(result, (Polynomial, FractionFieldElement)):
            return sage_eval(str(result), {**scope, self.name: field[self.name].gen()})
        series = sage_eval(str(result), scope)
        if isinstance(result, LazyLaurentSeries):
            return LazyLaurentSeriesRing(field, self.name)(series.laurent_polynomial())
        return series.power_series() if isinstance(result, PowerSeries) else series

    def assert_is_right_in_x(self, value):
        """What a method returned can be printed, evaluated, converted and differentiated alike."""
        if self.name != "x" and self.name in str(value) and not isinstance(value, FORMS[3:]):
            return  # a series in the local variable itself, as it says
        if (type(value), str(value)) in self.seen:
            return
        self.seen.add((type(value), str(value)))
        meaning = printed(value, self.names)
        known = meaning.subs({tail: 0})
        formula = SR(value).truncate().subs({SR.wild().Order(): 0})
        is_lazy = isinstance(value, LazyLaurentSeries)
        if is_lazy:  # it prints more terms than it sums, or fewer
            assert abs(number(formula - known, self.near)) < STEP**3
        else:
            assert_close(number(formula, self.near), number(known, self.near))
        if hasattr(value, "value"):
            assert_close(number(value.value(self.near), 0), number(formula, self.near))
        assert_follows(printed(diff(value, x), self.names), diff(meaning, x), self.near, is_lazy)

    def assert_alike(self, found, expected):
        """What the result and its twin gave."""
        if isinstance(expected, Factorization):
            if str(found) == str(expected):
                return
            found, expected = found.prod(), expected.prod()
        if hasattr(expected, "is_principal"):
            found, expected = found.is_zero(), expected.is_zero()
        if isinstance(expected, dict):
            found, expected = sorted(found.items()), sorted(expected.items())
        if type(expected).__name__.startswith("lazy_list"):
            found, expected = found[:3].list(), expected[:3].list()
        if hasattr(expected, "nrows"):
            found, expected = found.list(), expected.list()
        if isinstance(expected, (list, tuple, Iterator, MappingView, range)):
            for pair in zip(found, expected, strict=True):
                self.assert_alike(*pair)
        elif isinstance(found, FORMS) and found.base_ring().characteristic():
            assert str(found) == str(expected)
        elif isinstance(found, FORMS) and found.parent().variable_names() == (self.name,):
            one, two = printed(found, self.names), printed(expected, self.names)
            if isinstance(self.result, LazyLaurentSeries):
                assert abs(number(one - two, self.near)) < STEP**3
            else:
                assert_close(number(one, self.near), number(two, self.near))
                assert_close(*(abs(number(m.diff(tail), self.near)) for m in (one, two)))
            self.assert_is_right_in_x(found)
        elif isinstance(expected, Element) and str(found) != str(expected):
            one, two = (printed(value, self.names) for value in (found, expected))
            assert_close(number(one, self.near), number(two, self.near))
        else:
            assert str(found) == str(expected)


def _function(name):
    function = getattr(sage_functions, name)
    shift = 2 * (name in ("arccosh", "arccoth", "arcsec", "arccsc"))  # to where it is real
    return lambda s: (getattr(s.result + shift, name)(), function(s.meaning + shift))


def _integral(s):
    return diff(s.result.integral(x), x), s.meaning


def _with_value(s):
    found = s.result.subs(a=VALUE_OF_A)
    assert not printed(found, s.names).has(a)
    return printed(found, {**s.names, s.name: s.local.subs(a=VALUE_OF_A)}), s.meaning


def _series(s):
    series, meaning = s.result.series(), s.meaning
    if "F" in str(s.result):  # of a closed form, without its power of x
        meaning = (meaning / s.local ** s.result.exponent()).taylor(x, 0, 12)
    return _in_root(s, series), meaning


def _in_root(s, series):
    index = getattr(s.result, "ramification_index", lambda: 1)()
    return printed(series, {"t": s.local ** (1 / QQ(index))})


def _parts(s):
    """A formal solution is put together again from all that it tells of itself."""
    result = s.result
    if not isinstance(result, FormalSolution):
        exponent = SR(result.exponent())
        ratio = number(s.known, s.near) / number(s.local**exponent, s.near)
        assert 10**-3 < abs(ratio) < 10**3
        return s.meaning, s.meaning
    head = _in_root(s, result.exponential_part()).exp() * s.local ** SR(result.exponent())
    parts = enumerate(result.log_coefficients())
    return head * sum(_in_root(s, w) * log(s.local) ** k for k, w in parts), s.meaning


def _term_by_term(s):
    """A closed form is the sum that its coefficients, or their ratios, spell."""
    form, n = s.result, SR.var("n")
    step, power = form.symmetry_number(), s.local ** form.exponent()
    terms = [SR(form.coefficient(k)).simplify() for k in range(4)]
    assert bool(SR(form.term_ratio()).subs({n: 1}) == terms[2] / terms[1])
    total = sum(c * s.local ** (step * k) for k, c in enumerate(terms))
    return power * (total + tail * s.local ** (4 * step)), s.meaning


FUNCTIONS = ["exp", "log"] + [
    f"{arc}{name}{hyperbolic}"
    for arc in ("", "arc")
    for name in "sin cos tan cot sec csc".split()
    for hyperbolic in ("", "h")
]
# From a subject to what the method gives, and the formula that this must be.
BY_FORMULA = {
    **{name: _function(name) for name in FUNCTIONS},
    "sqrt": lambda s: (s.result.sqrt(), sqrt(s.meaning)),
    "square_root": lambda s: ((s.result**2).square_root(), s.meaning),
    "nth_root": lambda s: ((s.result**3).nth_root(3), s.meaning),
    "inverse": lambda s: (s.result.inverse(), 1 / s.meaning),
    "inverse_of_unit": lambda s: (s.result.inverse_of_unit(), 1 / s.meaning),
    "powers": lambda s: (s.result.powers(3)[2], s.meaning**2),
    "shift": lambda s: (s.result.shift(2), s.meaning * s.local**2),
    "derivative": lambda s: (s.result.derivative(x), diff(s.meaning, x)),
    "diff": lambda s: (s.result.diff(x, 2), diff(s.meaning, x, 2)),
    "differentiate": lambda s: (s.result.differentiate(x), diff(s.meaning, x)),
    "integral": _integral,
    "subs": _with_value,
    "substitute": lambda s: (s.result.substitute({a: VALUE_OF_A}).value(s.near), s.known),
    "specialize": lambda s: (
        s.result.specialize(**{str(c): VALUE_OF_A for c in s.result.parameters()}),
        s.meaning,
    ),
    "value": lambda s: (s.result.value(s.near), s.known),
    "change_ring": lambda s: (s.result.change_ring(SR), s.meaning),
    "base_extend": lambda s: (s.result.base_extend(SR), s.meaning),
    "map_coefficients": lambda s: (s.result.map_coefficients(lambda c: 3 * c), 3 * s.meaning),
    "maple_text": lambda s: (
        printed(s.result.maple_text().strip("[").split(", {")[0], {"ln": log, **_MAPLE}),
        s.meaning,
    ),
    "summands": lambda s: (sum(s.result.summands()), s.meaning),
    "series": _series,
    **dict.fromkeys(["exponent", "exponential_part", "log_coefficients"], _parts),
    "ramification_index": lambda s: _parts(s) if hasattr(s.result, "summands") else _series(s),
    **dict.fromkeys(["symmetry_number", "term_ratio"], _term_by_term),
}
_MAPLE = {"hypergeom": sage_functions.hypergeometric}


def _other(f):
    return (f * f + 1,)


# The arguments, from the result or its twin.
BY_TWIN = {
    **dict.fromkeys(
        """
        abs additive_order any_root any_irreducible_factor args canonical_associate coefficients
        complex_roots constant_coefficient cyclotomic_part degree denominator
        dense_coefficient_list dict disc discriminant dispersion dispersion_set egf_to_ogf
        euclidean_degree exponents factor galois_group galois_group_davenport_smith_test
        global_height gradient hamming_weight has_cyclotomic_factor is_constant
        is_cyclotomic is_cyclotomic_product is_dense is_gen is_homogeneous is_idempotent is_integral
        is_irreducible is_lorentzian is_monic is_monomial is_nilpotent is_nonzero is_one is_prime
        is_primitive is_real_rooted is_sparse is_square is_squarefree is_term is_trivial_zero
        is_unit is_weil_polynomial is_zero items jacobi_continued_fraction laurent_polynomial
        laurent_series lc leading_coefficient leading_item leading_monomial leading_support
        leading_term length list lm lt monic monomial_coefficients monomials multiplicative_order n
        newton_polytope number_of_real_roots number_of_terms numerator numerical_approx
        ogf_to_egf order padded_list partial_fraction_decomposition power_series prec
        precision_absolute precision_relative radical real_root_intervals real_roots
        reciprocal_transform reduce residue square squarefree_decomposition squarefree_part
        stieltjes_continued_fraction support support_of_term terms trace_polynomial
        trailing_coefficient trailing_item trailing_monomial trailing_support trailing_term
        valuation valuation_zero_part variable variable_name variables all_roots_in_interval
        number_of_roots_in_interval
        """.split(),
        lambda f: (),
    ),
    **dict.fromkeys(
        """
        O V add_bigoh adams_operator adams_operator_on_roots approximate_series coefficient
        compose_power inverse_series_trunc local_height local_height_arch
        norm ord super_delta_fraction symmetric_power truncate truncate_laurentseries
        truncate_neg truncate_powerseries verschiebung
        """.split(),
        lambda f: (2,),
    ),
    **dict.fromkeys(
        """
        common_prec common_valuation divides gcd inverse_mod lcm mod pseudo_quo_rem quo_rem
        resultant subresultants sylvester_matrix xgcd rational_reconstruct rational_reconstruction
        """.split(),
        _other,
    ),
    "content_ideal": lambda f: (),
    "homogenize": lambda f: (f.variable_name(),),
    "change_variable_name": lambda f: (f.variable_name(),),
    "compose": lambda f: (f.parent().gen() ** 2,),
    "compose_trunc": lambda f: (f * f, 3),
    "composed_op": lambda f: (f + 1, add),
    **dict.fromkeys(["factor_mod", "factor_padic"], lambda f: (13,)),
    "newton_slopes": lambda f: (13,) if f.base_ring() is QQ else (),
    "hensel_lift": lambda f: (13, 2),
    "lift_to_precision": lambda f: (9,),
    "map_item": lambda f: (lambda n, c: (n, 2 * c),),
    "map_support": lambda f: (lambda n: n + 1,),
    "map_support_skip_none": lambda f: (lambda n: n + 1,),
    "monomial_coefficient": lambda f: (f.parent().gen(),),
    "multiplication_trunc": lambda f: (f, 3),
    "newton_raphson": lambda f: (2, 1),
    "pade": lambda f: (1, 1),
    "polynomial": lambda f: (2,) if isinstance(f, LazyLaurentSeries) else (),
    "power_trunc": lambda f: (3, 2),
    "restrict": lambda f: (1, 3),
    "root_field": lambda f: ("r",),
    "roots": lambda f: (CC,),
    "solve_linear_de": lambda f: (3,),
    "specialization": lambda f: ({},),
    "splitting_field": lambda f: ("r",),
    "tensor": lambda f: (f,),
}
# These need a series without a constant term.
VANISHING = {
    **dict.fromkeys("reverse revert compositional_inverse dilog euler".split(), lambda f: ()),
    "revert_series": lambda f: (3,),
    "hypergeometric": lambda f: ([1], [2]),
    "jacobi_theta": lambda f: (2,),
    "polylog": lambda f: (2,),
    "q_pochhammer": lambda f: (QQ(1) / 2,),
    "define": _other,
    "set": _other,
}


def _saved(result, tmp_path):
    result.save(str(tmp_path / "saved"))
    result.dump(str(tmp_path / "dumped.sobj"))
    copies = loads(result.dumps()), load(str(tmp_path / "saved")), load(str(tmp_path / "dumped"))
    assert all(str(other) == str(result) for other in copies)


def _renamed(result, tmp_path):
    other = loads(dumps(result))
    other.rename("f")
    assert not hasattr(other, "get_custom_name") or other.get_custom_name() == "f"
    other.reset_name()
    assert str(other) == str(result)


def _in_its_parent(result, tmp_path):
    if isinstance(result, Element):
        ring = result.parent()
        assert str(ring(result)) == str(result) and ring.base_ring() is result.base_ring()
        assert result.category() is not None and result.cartesian_product(result)[1] == result


OF_ANY_OBJECT = {
    **dict.fromkeys(["save", "dump", "dumps"], _saved),
    **dict.fromkeys(["rename", "reset_name", "get_custom_name"], _renamed),
    **dict.fromkeys(["parent", "base_ring", "category", "cartesian_product"], _in_its_parent),
}
# What is about the equation and not about the printed terms, and the tests that have it.
OF_THE_EQUATION = {
    "test_kept_problems": "counterexample required_precision",
    "numerics": "as_function",
    "linear": "with_literals is_complete undetermined threshold excluded logarithmic_exponents",
    "closed forms": "radius_of_convergence",
    "nonlinear": "is_certified open_question resonances obstructions assumptions",
}
OF_THE_EQUATION = {name for names in OF_THE_EQUATION.values() for name in names.split()}


def _plotted(s):
    result = s.result
    for name in set(map(str, s.known.variables())) - {"x"}:
        result = result.subs(**{name: VALUE_OF_A})
    start = 2 if s.point is not -Infinity else -3
    (line,) = result.plot((start, start + 1), plot_points=3, adaptive_recursion=0)
    for place, height in line:
        assert abs(height / number(printed(result, s.names), QQ(place)) - 1) < 1e-9


def _integrated(s):
    result = s.result
    for name in set(map(str, s.known.variables())) - {"x"}:
        with pytest.raises(ValueError, match="needs a value for"):
            numerical_integral(result, 2, 3)
        result = result.subs(**{name: VALUE_OF_A})
    start, step = 2 if s.point is not -Infinity else -3, QQ(1) / 10**4
    area = numerical_integral(result, start, start + step, algorithm="qng")[0]
    assert abs(area / step / number(printed(result, s.names), start + step / 2) - 1) < 1e-6


def _named_constants(s):
    found = s.result.parameters() if hasattr(s.result, "parameters") else s.result.constants()
    assert set(map(str, found)) == set(map(str, s.known.variables())) - {"x", "a"}


def _conditions(s):
    shown = str(s.result).partition(" with ")[2]
    assert len(s.result.equations()) == shown.count(" = ")
    assert len(s.result.inequations()) == shown.count(" != ")


def _is_no_special_element(s):
    f = s.result
    assert not (f.is_zero() or f.is_one() or f.is_idempotent())
    with suppress(*[NotImplementedError] * ("log" in str(f))):
        assert not f.is_nilpotent() and f.is_unit() and f.divides(f.parent().one())


def _has_no_remainders(s):
    assert s.result.mod(s.result + 1) is s.result
    with pytest.raises(REFUSALS):
        s.result.inverse_mod(s.result + 1)


CHECKED = {
    "plot": _plotted,
    "arguments": _integrated,
    **dict.fromkeys(["parameters", "constants"], _named_constants),
    **dict.fromkeys(["equations", "inequations"], _conditions),
}
CHECKED_WITHOUT_TWIN = {
    **dict.fromkeys(
        "is_zero is_one is_idempotent is_nilpotent is_unit divides".split(), _is_no_special_element
    ),
    "coefficient": lambda s: assert_follows(*_term_by_term(s), s.near),
    **dict.fromkeys(["mod", "inverse_mod"], _has_no_remainders),
}
# Only these may refuse what their formula defines.
MAY_REFUSE = {
    "sqrt": "polynomial, fraction, logarithmic",
    "square_root": "",
    "nth_root": "polynomial over SR, fraction over SR",
    "inverse": "logarithmic",
    "inverse_of_unit": "polynomial, logarithmic",
    "integral": "fraction, laurent, at minus infinity",
    "map_coefficients": "",
    "exp": "laurent, formal, logarithmic, irregular",
    "log": "laurent, logarithmic",
    "series": "formal, logarithmic, irregular",
    "base_extend": "formal, logarithmic, irregular, ramified",
}


def _public(result):
    return [name for name in dir(result) if not name.startswith("_")]


def _may_refuse(name, kind):
    if kind == "laurent" and name in BY_FORMULA and hasattr(sage_functions, name):
        return True  # it has a pole
    return any(kind.startswith(k) for k in MAY_REFUSE.get(name, "").split(", ") if k)


def _check_by_formula(name, kind, subject):
    try:
        found, expected = BY_FORMULA[name](subject)
    except REFUSALS:
        if _may_refuse(name, kind):
            return
        raise
    is_result = not isinstance(found, Element) or found.parent() not in (SR, QQ, QQbar)
    is_new = name == "exp" or not hasattr(sage_functions, name)  # all functions take one way
    if is_new and isinstance(found, (*FORMS, FormalSolution)):
        subject.assert_is_right_in_x(found)
    formula = printed(found, subject.names) if is_result else found
    assert_follows(formula, expected, subject.near, isinstance(subject.result, LazyLaurentSeries))


def _check_by_twin(name, subject, twin):
    outcomes = []
    for f in (subject.result, twin):
        f = f - f[0] if name in VANISHING else f
        f = f.numerator().change_ring(QQ) if name == "hensel_lift" else f
        try:
            outcomes.append(getattr(f, name)(*{**BY_TWIN, **VANISHING}[name](f)))
        except (*REFUSALS, AssertionError) as error:
            outcomes.append(error)
    found, expected = outcomes
    if isinstance(found, Exception):
        is_far = subject.point in (Infinity, -Infinity)
        is_excused = subject.is_symbolic or (name == "residue" and is_far)
        is_excused |= "undecidable" in str(found)
        assert is_excused or isinstance(expected, Exception), found
    elif isinstance(expected, Exception):  # Sage has no number for k
        assert subject.is_symbolic, expected
        numbers = [number(c, 0).real().n(200).exact_rational() for c in subject.result.list()]
        nearby = getattr(QQ[subject.name](numbers), name)(*BY_TWIN[name](twin))
        if not name.endswith("roots") or name.startswith("number"):
            assert found == nearby
        else:
            roots = [[CC(r[0] if name == "roots" else r) for r in rs] for rs in (found, nearby)]
            assert all(abs(r - s) < 1e-9 for r, s in zip(*roots, strict=True))
    else:
        subject.assert_alike(found, expected)


@pytest.fixture
def no_fault_handler():
    """Some of Sage's methods catch a signal from a library, which the handler would call fatal."""
    was_enabled = faulthandler.is_enabled()
    faulthandler.disable()
    yield
    if was_enabled:
        faulthandler.enable(sys.__stderr__)


@pytest.mark.usefixtures("no_fault_handler")
@pytest.mark.parametrize("kind", [*SAGE_KINDS, *OTHER_KINDS])
def test_every_method_of_a_solution(kind, tmp_path):
    subject, faults = Subject(*{**SAGE_KINDS, **OTHER_KINDS}[kind]), {}
    twin = subject.twin() if kind in SAGE_KINDS else None
    done = set()
    # The elementary functions all take one way, so most kinds get only some of them.
    spared = [] if kind == "at 1" or twin is None else Random(kind).sample(FUNCTIONS[2:], 21)
    for name in sorted(set(_public(subject.result)) - set(spared)):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)
                if name in OF_ANY_OBJECT:
                    if OF_ANY_OBJECT[name] not in done:
                        OF_ANY_OBJECT[name](subject.result, tmp_path)
                    done.add(OF_ANY_OBJECT[name])
                elif name in CHECKED or (twin is None and name in CHECKED_WITHOUT_TWIN):
                    {**CHECKED_WITHOUT_TWIN, **CHECKED}[name](subject)
                elif name in BY_FORMULA:
                    _check_by_formula(name, kind, subject)
                elif twin is not None and name in {**BY_TWIN, **VANISHING}:
                    _check_by_twin(name, subject, twin)
                else:
                    assert name in OF_THE_EQUATION, "the test does not know this method"
        except Exception as error:  # all faults of a kind are reported at once
            faults[name] = f"{type(error).__name__}: {error}"[:200]
    assert not faults, "\n".join(f"{name}: {fault}" for name, fault in faults.items())


def _entries(value):
    """The single solutions in a list, a vector, a matrix or a pair of those."""
    if hasattr(value, "nrows"):
        value = value.columns()
    if hasattr(value, "value") and not isinstance(value, list):
        return [value]
    return [entry for part in value for entry in _entries(part)]


def _in_text(entries, solutions):
    """Each is printed in the list, but for the way in which a power is written."""
    assert entries and all(str(e).split("\n")[0] in str(solutions) for e in entries)


def _spanned(found, solutions):
    """With a value for all constants, a general solution is that multiple of the basis's sum."""
    basis = [_entries(entry) for entry in solutions.basis()]
    totals = [sum(printed(e) for e in own) for own in zip(*basis, strict=True)]
    for entry, total in zip(_entries(found), totals, strict=True):
        point = (0 if "x - 1" not in str(entry) else 1) + STEP
        assert_follows(printed(entry), VALUE_OF_A * total, point, True)


def _with_values(solutions):
    found, given = _entries(solutions.subs(a=VALUE_OF_A)), _entries(solutions)
    for one, two in zip(found, given, strict=True):
        assert not printed(one).has(a)
        assert_close(number(printed(one), 2), number(printed(two), 2))


def _values(solutions):
    for value, entry in zip(solutions.value(2), solutions, strict=True):
        assert_close(number(value, 2), number(printed(entry), 2))


def _matrix(solutions):
    pairs = zip(_entries(solutions.fundamental_matrix()), _entries(solutions.basis()), strict=True)
    for one, two in pairs:
        assert_close(number(printed(one), 2), number(printed(two), 2))


def _graphs(solutions):
    with pytest.raises(ValueError, match="needs a value for a"):
        solutions.plot((1, 2))
    assert len(solutions.plot()) > 0


OF_LISTS = {
    "basis": lambda S: _spanned(S.general_solution(), S),
    "general_solution": lambda S: _spanned(S.general_solution(), S),
    "fundamental_matrix": _matrix,
    "subs": _with_values,
    "substitute": _with_values,
    "value": _values,
    "plot": _graphs,
    "particular": lambda S: _in_text([S.particular], S),
    "homogeneous": lambda S: _in_text(list(S.homogeneous), S),
    "maple_text": lambda S: _in_text_for_maple(S),
}


def _in_text_for_maple(solutions):
    text = solutions.maple_text()
    assert all(entry.maple_text() in text for entry in _entries(solutions))


@pytest.mark.parametrize("kind", LISTS)
def test_every_method_of_a_list(kind, tmp_path):
    solutions = LISTS[kind]
    for name in _public(solutions):
        if hasattr(list, name) and isinstance(solutions, (list, tuple)):
            assert getattr(type(solutions), name) in (
                getattr(list, name),
                getattr(tuple, name, None),
            )
        elif name in OF_ANY_OBJECT:
            OF_ANY_OBJECT[name](solutions, tmp_path)
        elif name not in OF_THE_EQUATION:
            assert name in OF_LISTS, f"the test does not know {name}"
            OF_LISTS[name](solutions)
