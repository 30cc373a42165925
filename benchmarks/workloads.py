"""The workloads. Each run builds its operator anew and ends with Sage series."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any

from sage.all import QQ, SR, LazyPowerSeriesRing, PolynomialRing, QQbar, QuadraticField, function

from sage_truncseries import AlgebraicODE, DiffOperatorRing, ThetaOperatorRing, desolve_series

from . import peers

Formula = Callable[[Any, Any, Any], Any]  # of x, theta and Dx


@dataclass(frozen=True)
class Workload:
    """Our run and a peer's, with a check of the one result against the other."""

    name: str
    ours: Callable[[], Any]
    peer_name: str
    peer: Callable[[], Any] | None
    agree: Callable[[Any, Any], bool]


def operator(formula: Formula, field: Any = QQ, in_theta: bool = False) -> Any:
    ring = PolynomialRing(field, "x")
    x = ring.gen()
    if in_theta:
        return formula(x, ThetaOperatorRing(ring).gen(), None)
    derivative = DiffOperatorRing(ring).gen()
    return formula(x, x * derivative, derivative)


def order_three(x: Any, T: Any, D: Any) -> Any:
    return (1 - x - x**2 + 3 * x**3) * D**3 + (2 + x**2) * D**2 + (x - 5) * D + 1 + 7 * x + x**4


def apery(x: Any, T: Any, D: Any) -> Any:
    return T**3 - x * (2 * T + 1) * (17 * T**2 + 17 * T + 5) + x**2 * (T + 1) ** 3


def quintic(x: Any, T: Any, D: Any) -> Any:
    return T**4 - 5 * x * (5 * T + 1) * (5 * T + 2) * (5 * T + 3) * (5 * T + 4)


def digits(count: int, length: int) -> list[list[int]]:
    random = Random(0)
    return [[random.randint(1, 9) for _ in range(length)] for _ in range(count)]


_DENSE = digits(3, 501)


def dense(x: Any, T: Any, D: Any) -> Any:
    return sum(x.parent()(terms) * D**i for i, terms in enumerate(_DENSE))


def laurent(formula: Formula, length: int, **options: Any) -> list[Any]:
    return operator(formula, **options).laurent_solutions(length - 1).basis()


def formal(formula: Formula, top: int, **options: Any) -> list[list[Any]]:
    return [s.log_coefficients() for s in operator(formula, **options).formal_solutions(top)]


def _peer(formula: Formula, method: str, *arguments: Any) -> Callable[[], Any] | None:
    if peers.ore_algebra is None:
        return None
    return lambda: getattr(formula(*peers.ore_generators()), method)(*arguments)


def same_power_series(length: int, ours: list[Any], theirs: list[Any]) -> bool:
    def beginnings(solutions: list[Any]) -> list[list[Any]]:
        # ore_algebra may stop a few terms short of the number asked for.
        return sorted([f[n] for n in range(length - 5)] for f in solutions)

    return bool(ours) and beginnings(ours) == beginnings(theirs)


def _same_expansions(length: int, ours: list[list[Any]], theirs: list[Any]) -> bool:
    mine = [
        {(n, k): w[n] for k, w in enumerate(parts) for n in range(length) if w[n]} for parts in ours
    ]
    for expansion in theirs:
        terms = {(int(term.n), int(term.k)): c for c, term in expansion if c}
        first = terms[min(terms, key=lambda place: (place[0], -place[1]))]
        low = min(terms)[0]
        scaled = {(n - low, k): c / first for (n, k), c in terms.items()}
        if not any(scaled == {p: c for p, c in m.items() if p[0] + low < length} for m in mine):
            return False
    return len(ours) == len(theirs)


def _same_up_to_conjugation(length: int, ours: list[list[Any]], theirs: list[Any]) -> bool:
    """ore_algebra lists one solution of each conjugacy class; we list them all."""
    conjugates = []
    for solution in theirs:
        series = [solution.tail()[QQ(n) / solution.ramification()] for n in range(length)]
        for embed in series[0].parent().embeddings(QQbar):
            conjugates.append([embed(c) for c in series])
    mine = [[QQbar(w[n]) for n in range(length)] for (w,) in ours]
    return len(mine) == len(conjugates) and all(terms in conjugates for terms in mine)


def _power_series(name: str, formula: Formula, length: int, **options: Any) -> Workload:
    peer_name, peer = "power_series_solutions", _peer(formula, "power_series_solutions", length)
    if peer is None:
        peer_name = "plain recurrence"

        def peer() -> list[Any]:
            return peers.plain_power_series(operator(formula).list(), length)

    ours = partial(laurent, formula, length, **options)
    return Workload(name, ours, peer_name, peer, partial(same_power_series, length))


def _expansions(name: str, formula: Formula, length: int) -> Workload:
    ours = partial(formal, formula, length - 1, in_theta=True)
    peer = _peer(formula, "local_basis_expansions", 0, length)
    agree = partial(_same_expansions, length)
    return Workload(name, ours, "local_basis_expansions", peer, agree)


def _irregular(name: str, formula: Formula, top: int) -> Workload:
    peer = _peer(formula, "generalized_series_solutions", 500)
    agree = partial(_same_up_to_conjugation, 500)
    return Workload(
        name, partial(formal, formula, top), "generalized_series_solutions", peer, agree
    )


def painleve(length: int) -> Any:
    x = SR.var("x")
    y = function("y")(x)
    (family,) = AlgebraicODE(y.diff(x, 2) - 6 * y**2 - x, y).series_solutions([1, 1], length - 1)
    return family.series()


def lazy_painleve(length: int) -> Any:
    ring = LazyPowerSeriesRing(QQ, "x")
    y = ring.undefined()
    y.define((6 * y**2 + ring.gen()).integral(constants=[1, 1]))
    return QQ[["x"]]([y[n] for n in range(length)], length)


def against_peers() -> list[Workload]:
    return [
        _power_series("order 3, polynomial coefficients, 2,000 terms", order_three, 2000),
        _power_series("Apéry, 10,000 terms", apery, 10000, in_theta=True),
        _power_series("order 2, dense of degree 500, 500 terms", dense, 500),
        _expansions("quintic, four solutions, 2,000 terms", quintic, 2000),
        _irregular(
            "ramified, 500 terms in x^(1/3)", lambda x, T, D: x**5 * D**3 + x**2 * D + 1 + x, 166
        ),
        _irregular("cubic field, 500 terms", lambda x, T, D: x**6 * D**3 + x**3 * D + 2 + x, 499),
        Workload(
            "Painlevé I, 600 terms",
            partial(painleve, 600),
            "Sage's lazy define",
            partial(lazy_painleve, 600),
            lambda ours, theirs: ours.list() == theirs.list(),
        ),
        _expansions("Bessel, 10 terms", lambda x, T, D: T**2 + x**2, 10),
        _power_series("Airy, 10 terms", lambda x, T, D: D**2 - x, 10),
        replace(
            _power_series("Airy, 10 terms, given as text", lambda x, T, D: D**2 - x, 10),
            ours=lambda: [s.series() for s in desolve_series("y'' = x*y", top=9)],
        ),
    ]


def resonant(gap: int, known: int, truncated: bool) -> Any:
    """Order 3, with the indicial roots 0, gap/2 and gap, and dense coefficients below x^known."""

    def formula(x: Any, T: Any, D: Any) -> Any:
        rest = sum(x.parent()([0, *terms]) * T**i for i, terms in enumerate(digits(4, known - 1)))
        return T * (T - gap // 2) * (T - gap) + rest

    exact = operator(formula, in_theta=True)
    return exact.truncate(known) if truncated else exact


def _begin_alike(short: list[list[Any]], long: list[list[Any]]) -> bool:
    pairs = [
        pair
        for ours, theirs in zip(short, long, strict=True)
        for pair in zip(ours, theirs, strict=True)
    ]
    return bool(pairs) and all(
        w[n] == v[n] for w, v in pairs for n in range(w.valuation(), w.prec())
    )


def _over(closed: bool, radicand: int) -> list[list[Any]]:
    field = QQbar if closed else QQ if radicand == 1 else QuadraticField(radicand)
    s = field(radicand).sqrt()
    solutions = laurent(
        lambda x, T, D: (1 - s * x) * D**2 + (2 + x**2) * D + s + 3 * x, 200, field=field
    )
    return [[f] for f in solutions]


def against_itself() -> list[Workload]:
    """Here the peer is the cheaper problem."""

    def laurent_basis(truncated: bool) -> list[list[Any]]:
        return [[f] for f in resonant(100, 301, truncated).laurent_solutions(400).basis()]

    def regular_basis(truncated: bool) -> list[list[Any]]:
        return [s.log_coefficients() for s in resonant(100, 301, truncated).regular_solutions(400)]

    rows: list[tuple[str, str, Callable[[bool], Any]]] = [
        ("truncated at x^300, roots 0, 50, 100: Laurent", "read as exact", laurent_basis),
        ("truncated at x^300, roots 0, 50, 100: regular", "read as exact", regular_basis),
        ("over QQbar, rational entries, 200 terms", "over QQ", partial(_over, radicand=1)),
        (
            "over QQbar, quadratic entries, 200 terms",
            "over QQ(sqrt(2))",
            partial(_over, radicand=2),
        ),
    ]
    return [
        Workload(name, partial(run, True), peer, partial(run, False), _begin_alike)
        for name, peer, run in rows
    ]


@dataclass(frozen=True)
class Growth:
    name: str
    formula: Formula
    length: int

    @property
    def key(self) -> str:
        return f"{self.name}, {self.length}"

    def run(self) -> list[Any]:
        return laurent(self.formula, self.length)


def growing() -> list[Growth]:
    return [
        *(Growth("order 3", order_three, length) for length in (1000, 3000, 10000)),
        *(Growth("Apéry", apery, length) for length in (3000, 30000)),
    ]
