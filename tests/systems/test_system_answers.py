"""Systems with published or independently checked solutions, and the public behaviour."""

import pytest
from prompt import laurent, prompt_over, terms
from sage.all import QQ, SR, I, Infinity, QQbar, QuadraticField, dumps, function, latex, loads
from system_oracle import residuals

from sage_truncseries import DifferentialSystem, desolve_series, limits

NAMES = {"first_order": DifferentialSystem.first_order, "System": DifferentialSystem}
q = prompt_over(**NAMES)

TRUNCATED = [
    (
        "T, [[x+O(x^2), x], [x^2+O(x^4), x+O(x^3)]]",
        [
            ("1 + x + O(x^2)", "x^2/2 + x^3/2 + O(x^4)"),
            ("x + x^2 + O(x^3)", "1 + x + x^2/2 + O(x^3)"),
        ],
    ),
    (
        "T, [[O(x^3), 1+O(x)], [x+O(x^3), -1+O(x^2)]]",
        [("1 + x/2 + O(x^2)", "x/2 + x^2/6 + O(x^3)")],
    ),
    (
        "T, [[x+O(x^4), O(x^2)], [x^2+O(x^3), 1+O(x)]]",
        [("1 + x + x^2/2 + x^3/6 + O(x^4)", "x^2 + O(x^3)"), ("O(x^3)", "x + O(x^2)")],
    ),
    ("T, [[x+O(x^4), O(x^2)], [O(x), 1+O(x)]]", [("O(x^3)", "x + O(x^2)")]),
    ("x*T, [[x^2+O(x^4), x+O(x^2)], [x+O(x^3), 1+O(x)]]", [("1 + O(x^2)", "-x + O(x^2)")]),
    (
        "x*T, [[O(x^3), 1+O(x^2)], [x^3+O(x^5), O(x^3)]]",
        [("1 + x/2 + O(x^2)", "x^2/2 + x^3/6 + O(x^4)")],
    ),
]


@pytest.mark.parametrize(("arguments", "basis"), TRUNCATED)
def test_truncated_systems(arguments, basis):
    found = q(f"first_order({arguments})").laurent_solutions(top=5)
    assert [list(map(terms, v)) for v in found.basis()] == [list(map(laurent, v)) for v in basis]
    for prolongation in found.counterexample():
        longer = prolongation.laurent_solutions(top=5).basis()[-1]
        assert all(f.prec() > g.prec() for f, g in zip(longer, found.basis()[-1], strict=True))


def test_a_valuation_that_depends_on_the_prolongation_is_named():
    found = q(f"first_order({TRUNCATED[3][0]})").laurent_solutions(top=5)
    (doubt,) = found.undetermined()
    assert not found.is_complete() and doubt.entries() == [(1, 0)] and "valuation 0" in str(doubt)
    assert q("first_order(T, [[O(x^2), 0], [x + O(x^2), 1]])").laurent_solutions().is_complete()


def _heads(solutions):
    """The terms of Q by power, and the exponent."""
    heads = []
    for entry in (solution[0] for solution in solutions):
        known, index = entry.exponential_part(), entry.ramification_index()
        heads.append(({n / index: known[n] for n in known.exponents()}, entry.exponent(), index))
    return heads


def test_the_example_from_the_manual_of_isolde():
    system = q(
        """first_order(D, [[2/(x*t), 3/(x*t^2), 3/t^2, -2/t^2], [5/x^2, -5/x, (5*x - 2)/(x^2*t^2), 2],
        [-5, -3/t, 6/t^2, (2*x - 3)/(x*t^2)], [-6/t, -2/t, 5/x, -4/t^2]])""",
        t=q("x - 1"),
    ).at(1)
    found, half, i = system.formal_solutions(4), QQ((1, 2)), QQbar(I)
    wanted = [({-half: 3 * i}, "83/32"), ({-half: -3 * i}, "83/32")]
    wanted += [({-1: 4}, "-219/80"), ({-1: -6}, "-19/20")]
    for (known, exponent, index), (terms_of_q, value) in zip(_heads(found), wanted, strict=True):
        assert known == terms_of_q and QQ((exponent - QQ(value)) * index).is_integer()
    assert all(r.is_zero() for solution in found for r in residuals(system, solution))


def test_the_example_from_the_tutorial_of_barkatou():
    system = q(
        """first_order(D, [[-5/x^2, 5/x^2, -1/x^3, 4/x^2], [0, (1 - 4*x)/x^3, -1/x^2, -2/x^2],
        [(2*x + 1)/x^3, (1 - 5*x)/x^3, (2 - 3*x)/x^3, (1 - 4*x)/x^3],
        [0, 4/x^2, 1/x^2, (1 + x)/x^3]])"""
    )
    heads, i = _heads(system.formal_solutions(1)), QQbar(I)
    assert [index for _, _, index in heads] == [2] * 4
    known, exponent, _ = next(
        h for h in heads if h[0][QQ((-3, 2))] == QQbar(2).sqrt() * (1 + i) / 3
    )
    assert (known[-2], known[-1]) == (QQ((-1, 2)), (11 - i) / 4)
    assert QQ(2 * (exponent - 13 * i / 16)).is_integer()


@pytest.mark.parametrize(
    ("field", "number"),
    [
        (QQbar, "K(2).sqrt()"),
        (QuadraticField(3), "K.gen()"),
        (QQ["a"].fraction_field(), "a"),
        (QQ, "sin(1)"),
        (QQ, "sqrt(4 + var('m')^2)"),
    ],
)
def test_all_kinds_of_constants(field, number):
    prompt = prompt_over(field, K=field, **NAMES)
    rows = f"[[{number}, 1, 0], [x, 0, 1/x], [0, 2, {number}]]"
    system = prompt(f"first_order(T, {rows})")
    found = system.formal_solutions(2)
    assert len(found) == 3 and {s[0].ramification_index() for s in found} == {1, 2}
    assert all(r.is_zero() for solution in found for r in residuals(system, solution))
    cut = prompt(f"first_order(T, [[x + O(x^3), {number}], [O(x^2), 1/2]])")
    for found in (cut.laurent_solutions(), cut.regular_solutions()):
        assert len(set(found.counterexample())) == 2


def test_exponents_of_high_degree():
    operator = q("(T^5 - T - 1)*((T - 1)^5 - T) + x*(T + 2)")
    mine, theirs = operator.companion_system().regular_solutions(2), operator.regular_solutions(2)
    assert str(mine[0][0]) == str(theirs[0]) and str(mine[-1][0]) == str(theirs[-1])


def test_setting_a_parameter_before_or_after_solving():
    prompt = prompt_over(QQ["a"].fraction_field(), **NAMES)
    after = prompt("first_order(x*D, [[a, 1/x], [x^2, x]])").formal_solutions(3).subs(a=QQ((1, 3)))
    before = q("first_order(x*D, [[1/3, 1/x], [x^2, x]])").formal_solutions(3)
    assert sorted(map(str, after)) == sorted(map(str, before))


def test_the_fundamental_matrix_solves_the_system():
    coefficients = q("matrix([[0, 1/x], [-1/x - x, 1/x^2]])")
    found = DifferentialSystem.first_order(q("D"), coefficients).formal_solutions(6)
    solution = found.fundamental_matrix()
    left, right = (
        solution.derivative(q("x")),
        coefficients.change_ring(solution.base_ring()) * solution,
    )
    assert all(entry.is_zero() for entry in (left - right).list())
    assert not solution.det().is_zero() and list(solution.column(1)) == list(found[1])


def test_what_the_data_determine_is_listed_beside_what_they_do_not():
    found = q("System([[T - 1/2 + O(x^2), 1], [0, T + O(x^0)]])").formal_solutions(3)
    assert [[str(entry) for entry in v] for v in found] == [
        ["x^(1/2)*(1 + O(x^2))", "x^(1/2)*O(x^4)"]
    ]
    assert [(u.number_of_solutions(), u.entries()) for u in found.undetermined()] == [(1, [(1, 1)])]
    assert q("System([[T, O(x^3)*T^2], [1, T]])").formal_solutions().is_complete()
    (doubt,) = q("System([[T, O(x^3)*T^3], [1, T]])").formal_solutions().undetermined()
    assert doubt.number_of_solutions() is None and doubt.coefficients() == [(0, 1, 3)]


def test_a_singular_leading_matrix_lowers_the_order_whatever_the_other_entries():
    for entry in ("sin(x)", "x + O(x^3)"):
        found = q(f"System([[D, D], [x*D, x*D + {entry}]])").formal_solutions(2)
        assert len(found) == 1 and found.is_complete()


def test_far_exponents_do_not_hide_a_logarithm():
    operator = q("T*(T - 60) + O(x)*T + O(x)")
    found = operator.companion_system().regular_solutions(1)
    assert [str(v[0]) for v in found] == list(map(str, operator.regular_solutions(1)))


def test_singular_points():
    assert q("first_order(D, [[0, 1/x^3], [0, 1/(x - 1)^2]])").singular_points() == [
        (0, "regular"),
        (1, "irregular"),
    ]
    assert q("System([[D, D], [D, D*(x - 2)]])").singular_points() == [
        (3, "regular"),
        (Infinity, "regular"),
    ]
    assert q("(D^2 - x).companion_system()").singular_points() == [(Infinity, "irregular")]


X = SR.var("x")
Y, Z = function("y")(X), function("z")(X)


def test_symbolic_systems():
    equations = [Y.diff(X) == Z, Z.diff(X) == -Y]
    sine, cosine = desolve_series(equations, [Y, Z], ics=[0, 0, 1], top=4)
    assert terms(sine) == laurent("x - x^3/6 + O(x^5)") and cosine[4] == QQ((1, 24))
    assert str(desolve_series(equations, [Y, Z], top=4)) == str(
        q("System([[D, -1], [1, D]])").formal_solutions(4)
    )
    cut = desolve_series([Y.diff(X) == Z + (X**4).Order(), Z.diff(X) == Y], [Y, Z], ics=[0, 1, 1])
    assert [f.prec() for f in cut] == [5, 6]


@pytest.mark.parametrize("side", ["1", "log(x)/x", "x^a", "exp(1/x)*sqrt(x)", "sin(x)*log(x)^2"])
def test_a_particular_solution_at_a_singular_point(side):
    side = SR(side)
    equations = [X * Y.diff(X) == Z, X * Z.diff(X) == X * Y + side]
    (y, z), homogeneous = desolve_series(equations, [Y, Z], top=5)
    assert (y.derivative() * X - z).is_zero() and len(homogeneous) == 2
    rest = z.derivative() * X - y * X
    assert (rest - side).is_zero() and not rest.is_zero()


@pytest.mark.parametrize(
    ("formula", "error", "words"),
    [
        ("System([[D, 1], [x]])", ValueError, "square"),
        ("System([[D, 1, 0], [x, 1, D]])", ValueError, "square"),
        ("System([])", ValueError, "square"),
        ("System(D)", TypeError, "list of rows"),
        ("System([[1, x], [0, 1]])", TypeError, "no entry is an operator"),
        ("System([[D, 1], [x, T]])", TypeError, "two rings"),
        ("System([[D, 1], [x, D.at(1)]])", TypeError, "two rings"),
        ("System([[D, x], [x*D^2, x*D*x]])", ValueError, "rank 1"),
        ("System([[D, 0], [1, 0]])", ValueError, "rank 1"),
        (
            "System([[D, O(x), 0], [D, O(x), 0], [1, 1, 0]]).laurent_solutions()",
            ValueError,
            "rank 2",
        ),
        ("System([[B([0]*600 + [1])]])", ValueError, "max_system_size"),
        ("first_order(x, [[1]])", TypeError, "G must be an operator"),
        ("first_order(D, [[D]])", TypeError, "must hold coefficients"),
        ("first_order(D, [[O(x)]]).at(1)", ValueError, "cannot be moved"),
        ("first_order(D, [[sin(x)]]).singular_points()", ValueError, "rational"),
        ("first_order(D, [[1]]).formal_solutions().counterexample()", ValueError, "no series"),
        ("first_order(D, [[1, 0], [0, 1]]).series_solution([1])", ValueError, "size 2"),
        ("first_order(T, [[0, 1], [1, 0]]).series_solution([0, 0])", ValueError, "several"),
        ("first_order(T, [[0, 1], [1, 0]]).series_solution([1, 0])", ValueError, "no solution"),
        ("first_order(T, [[0, 0], [O(x), 1]]).series_solution([1, [0, 0]])", ValueError, "depends"),
        ("first_order(T, [[O(x^0)]]).required_precision(2)", ValueError, "more data"),
        ("B(x).companion_system()", ValueError, "order 1"),
    ],
)
def test_bad_input(formula, error, words):
    with pytest.raises(error, match=words):
        q(formula)


def test_the_size_limit_is_well_above_a_hundred_and_checked_at_once():
    assert limits.max_system_size >= 200
    with pytest.raises(ValueError, match="max_system_size"):
        DifferentialSystem([[None] * 1000] * 1000)


def test_everything_is_saved_and_printed():
    system = q(f"first_order({TRUNCATED[3][0]})")
    doubtful = q("first_order(x^2*T, [[1 + O(x), 0], [1, 2]])").formal_solutions(1)
    pair = desolve_series([X * Y.diff(X) == Z, X * Z.diff(X) == 1], [Y, Z], top=1)
    moved = q("(D^2 - x).companion_system().at(1)")
    values = [system, system.laurent_solutions(), system.formal_solutions(), doubtful, pair, moved]
    for value in [*values, moved.laurent_solutions(2), doubtful.undetermined()[0]]:
        copy = loads(dumps(value))
        assert copy == value and str(copy) == str(value) and latex(copy) == latex(value)
    assert loads(dumps(values[2])).counterexample() == values[2].counterexample()
    assert "Vector([" in values[2].maple_text()
    lazy = loads(dumps(q("first_order(D, [[0, 1], [1, 0]])").series_solution([1, 0], lazy=True)[0]))
    assert lazy[12] == QQ((1, 479001600))
