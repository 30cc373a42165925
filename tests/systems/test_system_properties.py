"""Seeded properties of the solvers for systems, against independent computations."""

from random import Random

import pytest
from sage.all import QQ, Infinity, QQbar, identity_matrix, matrix, prod, vector
from system_oracle import (
    SERIES,
    DenseSolutions,
    R,
    as_system,
    common_pivots,
    common_space,
    known_data,
    prolonged,
    random_coefficient,
    random_data,
    residuals,
)

from sage_truncseries import DifferentialSystem, DiffOperatorRing, ThetaOperatorRing
from sage_truncseries.operators.system import counterexamples as system_counterexamples
from sage_truncseries.systems.witnesses import special_prolongation

x = R.gen()
TOP = 5


def _pivot(solution):
    return min((f.valuation(), j) for j, f in enumerate(solution) if f != 0)


def _full_rank_data(random, derivatives, **options):
    while True:
        data = random_data(random, **options)
        try:
            as_system(prolonged(random, data, 0), derivatives)
            return data
        except ValueError as error:
            assert "rank" in str(error)


def _special(system, solution, j, random):
    """A prolongation that the solver proposes; it counts as any other."""
    source, data = system._source, known_data(system)
    stop = [system._source.laurent_solutions(TOP)._basis[solution], j]
    for (i, column, k), jet in source.solve(
        lambda s: special_prolongation(s, stop, random)
    ).items():
        first = system.matrix()[i, column][k].prec()
        data[i, column, k][0].update({int(first + n): c for n, c in jet.terms()})
    return data


@pytest.mark.parametrize("seed", range(12))
def test_laurent_solutions_are_sound_and_maximal(seed):
    random, derivatives = Random(seed), seed % 4 == 3
    data = _full_rank_data(random, derivatives)
    system = as_system(data, derivatives)
    found = system.laurent_solutions(TOP)
    spaces = [DenseSolutions(prolonged(random, data, n), derivatives) for n in (0, 1, 50, 50)]
    is_determinate = not any("exponents" in str(u) for u in found.undetermined())
    for index, solution in enumerate(found.basis()):
        ends = [f.prec() for f in solution]
        positions, common = common_space(spaces, ends)
        assert vector(QQ, [solution[j][n] for n, j in positions]) in common
        for j in range(len(ends)):
            longer = [end + (k == j) for k, end in enumerate(ends)]
            if (
                is_determinate
                and ends[j] <= TOP
                and _pivot(solution) in common_pivots(spaces, longer)
            ):
                more = [
                    DenseSolutions(_special(system, index, j, random), derivatives) for _ in "abc"
                ]
                assert _pivot(solution) not in common_pivots(spaces + more, longer)
    listed = {_pivot(solution) for solution in found.basis()}
    for space in spaces:
        own = common_pivots([space], [10] * system.matrix().nrows())
        assert not found.is_complete() or len(own) == len(listed)


def _continues(long, short):
    return all(
        a.exponent() == b.exponent() and (a - b).is_zero() for a, b in zip(long, short, strict=True)
    )


def _lies_in_span(solution, basis):
    """Whether a combination of the basis has all the known terms of the solution."""

    def terms(entries, like):
        found = {}
        for j, (entry, model) in enumerate(zip(entries, like, strict=True)):
            q, ends = model.ramification_index(), [w.prec() for w in model.log_coefficients()]
            for k, w in enumerate(entry.log_coefficients()):
                for n in w.exponents() if w != 0 else ():
                    power = (
                        QQ(entry.exponent() - model.exponent()) + QQ(n) / entry.ramification_index()
                    )
                    if k >= len(ends) or power * q < ends[k]:
                        found[j, k, power] = QQbar(w[n])
        return found

    def is_alike(other):
        gap = QQbar(other[0].exponent() - solution[0].exponent()) * solution[0].ramification_index()
        mine, theirs = other[0].exponential_part(), solution[0].exponential_part()
        return gap.is_integer() and str(mine) == str(theirs)

    rows = [terms(v, solution) for v in [solution, *filter(is_alike, basis)]]
    places = sorted({place for row in rows for place in row})
    dense = matrix(QQbar, [[row.get(place, 0) for place in places] for row in rows])
    return dense.rank() == dense[1:].rank()


@pytest.mark.parametrize("seed", [*range(100, 110), 1057])
def test_formal_solutions_hold_for_prolongations_and_stop_where_they_differ(seed):
    random, derivatives = Random(seed), seed % 4 == 3
    data = _full_rank_data(random, derivatives)
    system = as_system(data, derivatives)
    found = system.formal_solutions(3)
    for largest in (1, 9):
        try:
            exact = as_system(prolonged(random, data, largest, 4), derivatives)
        except ValueError:
            assert not found.is_complete()
            continue
        basis = exact.formal_solutions(7)
        assert basis.is_complete()
        assert all(r.is_zero() for solution in basis for r in residuals(exact, solution))
        assert all(_lies_in_span(solution, basis) for solution in found)
        counts = [u.number_of_solutions() for u in found.undetermined()]
        assert None in counts or len(found) + sum(counts) == len(basis)
    if any(stop for own in found._stopped for series in own for stop in series):
        assert not found._unproved
        assert len(set(found.counterexample())) == 2


@pytest.mark.parametrize("seed", range(200, 220))
def test_a_companion_system_gives_what_its_operator_gives(seed):
    random = Random(seed)
    ring = (DiffOperatorRing if seed % 2 else ThetaOperatorRing)(R)
    order, coefficients = random.randint(1, 3), []
    for k in range(order + 1):
        low = random.choice([0, 0, 1]) + (k if seed % 4 == 1 else 0)
        terms, end = random_coefficient(random, low, 0.6)
        terms[low] = terms[low] or int(k == order)
        known = SERIES(sum(c * x**n for n, c in terms.items()))
        coefficients.append(known if end is None else known.add_bigoh(end))
    _compare_with_companion(ring(coefficients))


@pytest.mark.parametrize("seed", range(240, 250))
def test_a_companion_system_with_far_and_repeated_exponents(seed):
    random, ring = Random(seed), ThetaOperatorRing(R)
    roots = random.choices([0, 0, 1, 2, 6, 9], k=random.randint(2, 3))
    coefficients = []
    for first in prod(x - root for root in roots).list():
        terms, end = random_coefficient(random, random.choice([1, 1, 2, 5]), 0.6)
        known = SERIES(first + sum(c * x**n for n, c in terms.items()))
        coefficients.append(known if end is None else known.add_bigoh(end))
    _compare_with_companion(ring(coefficients))


def _compare_with_companion(operator):
    system = operator.companion_system()
    mine, theirs = system.laurent_solutions(6), operator.laurent_solutions(6)
    assert [str(solution[0]) for solution in mine.basis()] == list(map(str, theirs.basis()))
    assert mine.is_complete() == theirs.is_complete()
    mine, theirs = system.formal_solutions(3), operator.formal_solutions(3)
    assert [str(solution[0]) for solution in mine] == list(map(str, theirs))
    assert mine.is_complete() == theirs.is_complete()


T = ThetaOperatorRing(R).gen()
SUMMANDS = [
    T - 1,
    T**2 + x,
    x * T**2 - 1,
    x**2 * T**3 - 2,
    x * T - 1 - x / 3,
    (x * T - 1) ** 2,
    x**2 * T + 1 + x,
    T**2 - 2,
    T * (T - 2) + x,
    (x * T - 1) ** 2 - x,
]


def _shape(entry, logs):
    q = entry.ramification_index()
    known = entry.exponential_part()
    terms = [(QQ(n) / q, QQbar(known[n])) for n in known.exponents()] if known != 0 else []
    exponent = QQbar(entry.exponent() * q)
    return terms, exponent - exponent.real().floor(), logs


@pytest.mark.parametrize("seed", range(302, 306))
def test_a_direct_sum_is_recovered_after_a_change_of_unknowns(seed):
    random = Random(seed)
    summands = random.choices(SUMMANDS, k=3)
    field, blocks = R.fraction_field(), []
    for operator in summands:
        *lower, leading = operator.list()
        rows = [[int(j == i + 1) for j in range(len(lower))] for i in range(len(lower) - 1)]
        blocks.append(matrix(field, [*rows, [-c / leading for c in lower]]))
    plain = blocks[0].block_sum(blocks[1]).block_sum(blocks[2])
    size = plain.nrows()
    change = identity_matrix(field, size)
    for _ in range(2 * size):
        i, j = random.sample(range(size), 2)
        change.add_multiple_of_row(
            i, j, random.choice([-1, 1, 2]) * field(x) ** random.randint(-1, 1)
        )
    hidden = (change * plain + x * change.derivative(x)) * ~change
    system = DifferentialSystem.first_order(T, hidden)
    found = system.formal_solutions(8)
    assert all(r.is_zero() for solution in found for r in residuals(system, solution))
    wanted = [_shape(s, 0) for operator in summands for s in operator.formal_solutions(0)]
    for solution in found:
        wanted.remove(_shape(solution[0], 0))
    assert not wanted
    logs = max(
        len(s.log_coefficients()) for operator in summands for s in operator.formal_solutions(0)
    )
    assert max(len(solution[0].log_coefficients()) for solution in found) == logs


@pytest.mark.parametrize("seed", range(400, 408))
def test_the_required_precision_gives_all_terms(seed):
    random, derivatives = Random(seed), seed % 4 == 3
    exact = as_system(_full_rank_data(random, derivatives, chance_of_tail=0), derivatives)
    needed, operators = exact.required_precision(3), exact.matrix()
    ring = operators.base_ring()

    def cut(entry, ends):
        return ring([SERIES(entry[k]).add_bigoh(end) for k, end in enumerate(ends)])

    rows = [
        [cut(operators[i, j], ends) for j, ends in enumerate(row)] for i, row in enumerate(needed)
    ]
    found, wanted = DifferentialSystem(rows).formal_solutions(3), exact.formal_solutions(3)
    assert len(found) == len(wanted)
    for mine, theirs in zip(found, wanted, strict=True):
        assert _continues(mine, theirs)
        for a, b in zip(mine, theirs, strict=True):
            assert (
                min(w.prec() for w in a.log_coefficients())
                == b.log_coefficients()[0].prec()
                < Infinity
            )


@pytest.mark.parametrize("seed", range(500, 508))
def test_the_required_precision_suffices_however_the_terms_are_supplied(seed):
    random = Random(seed)
    data = _full_rank_data(random, False)
    while not as_system(data).formal_solutions(2).is_complete():
        data = _full_rank_data(random, False)
    needed, longer = as_system(data).required_precision(2), prolonged(random, data, 3, 30)
    for (i, j, k), (_, end) in data.items():
        if end is not None:
            end = max(end, needed[i][j][k])
            longer[i, j, k] = {n: c for n, c in longer[i, j, k][0].items() if n < end}, end
    found = as_system(longer).formal_solutions(2)
    assert found.is_complete()
    for entry in (entry for solution in found for entry in solution):
        assert all(w.prec() >= 3 * entry.ramification_index() for w in entry.log_coefficients())


@pytest.mark.parametrize("seed", range(600, 608))
def test_algorithmic_entries_and_a_factor_on_the_left_change_nothing(seed):
    random, derivatives = Random(seed), seed % 4 == 3
    exact = as_system(_full_rank_data(random, derivatives, chance_of_tail=0), derivatives)
    ring = exact.matrix().base_ring()
    factors = ring([lambda n: n + 1]), ring(1 / (x - x**2)), ring(x**2)
    rows = [
        [factor * entry for entry in row] for factor, row in zip(factors, exact._rows, strict=False)
    ]
    system = DifferentialSystem(rows)
    assert system.laurent_solutions(4).basis() == exact.laurent_solutions(4).basis()
    assert str(system.regular_solutions(2)) == str(exact.regular_solutions(2))


@pytest.mark.parametrize("seed", range(700, 708))
def test_a_laurent_counterexample_differs_in_the_next_term(seed, monkeypatch):
    random = Random(seed)
    if seed % 2:  # only the construction from the proof is left then
        monkeypatch.setattr(system_counterexamples, "_generic_pairs", lambda *_: iter(()))
    while True:
        system = as_system(_full_rank_data(random, False))
        found = system.laurent_solutions(TOP)
        if found and min(f.prec() for f in found.basis()[0]) <= TOP:
            break
    solution, pair = found.basis()[0], found.counterexample(0)
    for prolongation in pair:
        entries = zip(prolongation.matrix().list(), system.matrix().list(), strict=True)
        assert all(long.is_prolongation_of(short) for long, short in entries)
    spaces, ends = [DenseSolutions(known_data(p)) for p in pair], [f.prec() for f in solution]

    def is_continued(j):
        positions, common = common_space(spaces, [end + (k == j) for k, end in enumerate(ends)])
        kept = [k for k, place in enumerate(positions) if place != (ends[j], j)]
        wanted = vector(QQ, [solution[positions[k][1]][positions[k][0]] for k in kept])
        return wanted in common.basis_matrix().matrix_from_columns(kept).row_space()

    assert not all(is_continued(j) for j, end in enumerate(ends) if end <= TOP)


@pytest.mark.parametrize("seed", range(800, 812))
def test_initial_values_give_what_one_equation_gives(seed):
    random = Random(seed)

    def series(first):
        terms, end = random_coefficient(random, 1, 0.5)
        known = SERIES(first + sum(c * x**n for n, c in terms.items()))
        return known if end is None else known.add_bigoh(end)

    order = random.randint(1, 3)
    operator = DiffOperatorRing(R)(
        [*(series(random.randint(0, 1)) for _ in range(order)), series(1)]
    )
    initial, rhs = [random.randint(0, 1) for _ in range(order)], series(0) * random.randint(0, 1)
    found = operator.companion_system().series_solution(initial, 7, [*[0] * (order - 1), rhs])
    assert str(found[0]) == str(operator.series_solution(initial, 7, rhs))
