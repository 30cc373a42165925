"""Interrupt the solvers at random moments, in child processes, and count what goes wrong.

    python tests/interrupting.py [COUNT [SEED [WORKLOAD ...]]]

To add a workload, add a line to ``WORKLOADS``.
"""

import faulthandler
import gc
import json
import os
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from functools import partial
from random import Random

import sage.all
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from prompt import q, symbolic, x, y
from sage.repl.preparse import preparse

import sage_truncseries

# An object, and a call on it as L. The call is interrupted, and then repeated on the same object.
WORKLOADS = {
    "laurent": ("D^2 - X - 1", "L.laurent_solutions(1000).basis()"),
    "dense": ("D^2 - sum(X^k/(k + 1) for k in range(90))", "L.laurent_solutions(200).basis()"),
    "truncated": ("T*(T - 9)*(T - 20) + (X + X^2 + O(X^30))*T + X", "L.regular_solutions(40)"),
    "logarithms": ("T^4 - 5*X*prod(5*T + k for k in range(1, 5))", "L.regular_solutions(150)"),
    "ramified": ("X^5*D^3 + X^2*D + 1 + X", "L.formal_solutions(12)"),
    "number field": ("X^6*D^3 + X^3*D + 2 + X", "L.formal_solutions(12)"),
    "closed forms": ("T*(T - 1/3) - X*(T + 1/2)*(T + 2/5)", "L.hypergeometric_solutions()"),
    "initial values": ("(1 + X^2)*D^2 + X*D - 3", "L.at(2).series_solution([1, 2], top=150)"),
    "counterexample": (
        "(-1 + X + X^2 + O(X^3))*T^2 + (-2 + X^2 + O(X^3))*T + O(X^4)",
        "L.laurent_solutions().counterexample(), L.formal_solutions().counterexample()",
    ),
    "literals": ("T*(T - 9) + O(X)*T + O(X)", "L.regular_solutions()[0].with_literals()"),
    "formulas": ("B([tan(x)*exp(x), sqrt(1 + x), 1])", "L.laurent_solutions(60).basis()"),
    "function": ("B([lambda n: 1/factorial(n), 0, 1])", "L.laurent_solutions(100).basis()"),
    "lazy coefficient": (
        "D - 1/(1 - LazyLaurentSeriesRing(QQ, 'x', sparse=False)(lambda n: n, valuation=1))^2",
        "L.laurent_solutions(60).basis()",
    ),
    "lazy recursion": (
        "D - LazyLaurentSeriesRing(QQ, 'x')(lambda n: n, valuation=1).exp()",
        "L.laurent_solutions(40).basis()",
    ),
    "lazy result": (
        "(D^2 - X - 1).series_solution([1, 1], lazy=True)",
        "[L[n] for n in range(0, 600, 7)]",
    ),
    "components": ("y1^2 + y^2 - 1", "AlgebraicODE(L, y).series_solutions(top=8)"),
    "singular start": ("AlgebraicODE(x*y1^2 + y*y1 - y^2 - x, y)", "L.series_solutions(top=4)"),
    "newton": ("AlgebraicODE(y2 - 6*y^2 - x, y)", "L.series_solutions([1, 1], 250)[0].series()"),
    "parameters": ("x^2*y2 + x*(a + x)*y1 + (b*x - 2*a - 2)*y", "desolve_series(L, y, top=5)"),
    "roots": ("x^2*y2 - 3*x*y1 - (a^2 + x^2)*y", "desolve_series(L, y, top=8)"),
    "irregular": ("y2 + (2/x + 2*a)*y", "desolve_series(L, y, at=oo, top=5)"),
    "constants": ("y2 + sin(x)*y1 + a*log(1 + x)*y", "desolve_series(L, y, at=1, top=5)"),
    "arbitrary": ("y1 - function('f')(x)*y", "desolve_series(L, y, ics=[0, 1], top=7)"),
    "algebraic": ("y2 + sqrt(2)*x*y1 + I*y", "desolve_series(L, y, ics=[0, 1, sqrt(3)], top=25)"),
    "mixed": ("y1 - a*y^2 - I*x", "desolve_series(L, y, ics=[0, sqrt(2)], top=6)"),
    "elementary": ("y2 + sin(y)", "desolve_series(L, y, ics=[0, 1, 1], top=9)"),
    "system": (
        "DifferentialSystem.first_order(T, [[X, 1], [X^2, 1 + X]])",
        "L.formal_solutions(20)",
    ),
    "poles": ("y2 - 6*y^2 - x", "desolve_series(L, y, at=1, top=8, puiseux=True)"),
    "printing": ("desolve_series(y2 + sin(x)*y1 + a*y, y, at=1, top=4)", "repr(L), latex(L)"),
    "text": ("\"(1 + O(x^40))*y'' + sin(x)*y' + y/(1 - x)^9\"", "B(L).formal_solutions(30)"),
}
_A_CHILD = 5  # interrupts in one process; damage to the heap may only show later
_FROZEN_SECONDS = 60


def _call(name):
    names = {name: getattr(sage_truncseries, name) for name in sage_truncseries.__all__}
    names = {**vars(sage.all), **names, "x": x, "y": y, "y1": y.diff(x), "y2": y.diff(x, 2)}
    names.update(B=q("B"), D=q("D"), T=q("T"), X=q("x"), a=symbolic("a"), b=symbolic("b"))
    subject, formula = WORKLOADS[name]
    return [eval(preparse(text), names) for text in (f"lambda L: ({formula})", subject)]


def _tell_where(unraisable):
    frames = traceback.extract_stack()[:-1]
    print(f"Exception ignored in {unraisable.object!r}: {unraisable.exc_type}, at {_lines(frames)}")
    sys.stdout.flush()


def _in_child(function):
    """What the function returns, or None if it did not end; and what was printed meanwhile."""
    with tempfile.TemporaryFile("w+") as result, tempfile.TemporaryFile("w+") as noise:
        sys.stdout.flush()
        if not (child := os.fork()):
            try:
                os.environ["CYSIGNALS_CRASH_NDEBUG"] = "1"
                sys.stdout = sys.stderr = noise
                sys.unraisablehook = _tell_where
                os.dup2(noise.fileno(), 1)
                os.dup2(noise.fileno(), 2)
                faulthandler.register(signal.SIGUSR1, noise)
                json.dump(function(), result)
                result.flush()
            except BaseException:
                traceback.print_exc()
            finally:
                noise.flush()
                os._exit(0)
        deadline = time.monotonic() + _FROZEN_SECONDS
        while not os.waitpid(child, os.WNOHANG)[0]:
            if time.monotonic() > deadline:
                os.kill(child, signal.SIGUSR1)
                time.sleep(0.5)
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
                noise.seek(0)
                return None, "frozen: " + noise.read()
            time.sleep(0.01)
        result.seek(0)
        noise.seek(0)
        return json.loads(result.read() or "null"), noise.read()


def _undisturbed(name):
    """The answer, and the seconds that it takes the first time and later."""
    seconds = []
    for _ in range(2):
        call, subject = _call(name)
        start = time.monotonic()
        answer = call(subject)
        seconds.append(time.monotonic() - start)
    return repr(answer), *seconds


def _place(error):
    return _lines(traceback.extract_tb(error.__traceback__))


def _lines(frames):
    own = [frame for frame in frames if "sage_truncseries" in frame.filename]
    return " ".join(f"{os.path.basename(f.filename)}:{f.lineno}" for f in own[-2:] + frames[-2:])


def _interrupted(name, answer, first, later, seed):
    """For each interrupt: its outcome, its place, and the processor seconds until it was felt."""
    random, outcomes, kept, seconds = Random(seed), [], [], first
    # A real session has more threads, from NumPy or Jupyter, and a signal may go to one of them.
    threading.Thread(target=threading.Event().wait, daemon=True).start()
    while len(outcomes) < _A_CHILD:
        call, subject = _call(name)
        delay, start = random.uniform(1e-5, seconds), time.process_time()
        felt = start
        try:
            alarm(delay)
            call(subject)
            if signal.setitimer(signal.ITIMER_REAL, 0)[0]:
                seconds = min(later, delay)
                continue
            outcome, place = "lost", ""
        except AlarmInterrupt as error:
            outcome, place, felt = "clean", "", time.process_time()
            # cysignals keeps the error, and raises the next one twice if that frees large numbers.
            kept.append(error.__traceback__)
            error.__traceback__ = None
        except Exception as error:
            cancel_alarm()
            outcome, place = "other error", f"{error!r:.200} {_place(error)}"
        if outcome == "clean":
            place = _lines(traceback.extract_tb(kept[-1]))
        wait, seconds = felt - start - delay, later
        try:
            if repr(call(subject)) != answer:
                outcome = "wrong"
        except Exception as error:
            outcome, place = "broken", f"{place}, then {error!r:.200} {_place(error)}"
        outcomes.append((outcome, place, wait))
    return outcomes


def run(count, seed=0, names=None):
    """The outcomes of ``count`` interrupts, as (workload, outcome, detail, seconds waited)."""
    for public in sage_truncseries.__all__:
        getattr(sage_truncseries, public)
    names = list(names or WORKLOADS)
    expected = {}
    gc.collect()  # or every child would begin with the same overdue collection
    for turn in range(-(-count // _A_CHILD)):
        name = names[turn % len(names)]
        if name not in expected:
            expected[name], noise = _in_child(partial(_undisturbed, name))
            assert expected[name] and not noise, (name, noise)
        outcomes, noise = _in_child(partial(_interrupted, name, *expected[name], f"{seed} {turn}"))
        if outcomes is None:
            yield name, "frozen" if noise.startswith("frozen") else "killed", noise[:4000], 0
        elif noise:
            yield name, "dropped" if "Exception ignored in" in noise else "noise", noise[:1500], 0
        yield from ((name, *outcome) for outcome in outcomes or ())


def main(count=1000, seed=0, *names):
    counts, longest = Counter(), 0
    for name, outcome, detail, wait in run(int(count), seed, names):
        counts[outcome] += 1
        longest = max(longest, wait)
        if outcome != "clean":
            print(f"{name}: {outcome}: {detail}", flush=True)
    print(dict(counts), f"longest wait: {longest:.2f} s")
    return set(counts) != {"clean"}


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
