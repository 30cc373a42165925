import os
import signal
from pathlib import Path
from threading import Event, Thread

import interrupting
import pytest
from cysignals.alarm import AlarmInterrupt, alarm
from cysignals.pysignals import getossignal
from cysignals.signals import init_cysignals, python_check_interrupt
from prompt import q
from sage.all import QQ, ZZ, Infinity, LazyLaurentSeriesRing, LazyPowerSeriesRing, factorial

from sage_truncseries import desolve_series
from sage_truncseries.support import interrupts
from sage_truncseries.support.interrupts import guarded, held, released, text_of, unbroken

_IS_SPECIES = "species" in LazyPowerSeriesRing.__module__  # up to Sage 9.6


def test_random_interrupts():
    names = ["laurent", "dense", "lazy coefficient", "components", "newton", "roots"]
    outcomes = list(interrupting.run(30, 0, names))
    assert [entry[1] for entry in outcomes] == ["clean"] * 30, outcomes


def test_an_interrupt_that_meets_a_finalizer_is_neither_dropped_nor_noisy():
    class Finalized:
        def __del__(self):
            signal.raise_signal(signal.SIGALRM)
            for _ in range(100):
                pass

    def outcome():
        with pytest.raises(AlarmInterrupt):
            guarded(lambda: bool(Finalized()))()
        return signal.getsignal(signal.SIGINT) is python_check_interrupt

    def as_at_the_prompt():
        init_cysignals()
        return outcome()

    assert interrupting._in_child(as_at_the_prompt) == (True, "")


def test_a_users_endless_function_is_stopped():
    def endless(n):
        while True:
            pass

    with pytest.raises(AlarmInterrupt):
        alarm(0.2)
        q("D + B([f])", f=endless).laurent_solutions()


def test_a_held_call_ends_before_the_interrupt_but_a_released_one_does_not():
    polynomial = QQ["x"](list(range(1, 3000))) * ZZ(3) ** 3000

    def product(ended):
        alarm(0.01)
        ended.extend(map(polynomial.__mul__, [polynomial]))

    for call, count in ((held(product), 1), (held(lambda ended: released(product, ended)), 0)):

        def outcome(call=call):
            ended = []
            with pytest.raises(AlarmInterrupt):
                call(ended)
            return len(ended)

        assert interrupting._in_child(outcome) == (count, "")


def test_a_held_function_is_stopped_in_its_python_code():
    @held
    def endless():
        while True:
            pass

    with pytest.raises(AlarmInterrupt):
        alarm(0.01)
        endless()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGALRM])
@pytest.mark.parametrize("times", [1, 2])
def test_an_unbroken_call_ends_unless_interrupted_twice(number, times):
    ended, before = [], getossignal(number)

    def call():
        for _ in range(times):
            signal.raise_signal(number)
        ended.append(True)

    with pytest.raises(KeyboardInterrupt) as caught:
        unbroken(call)
        os.getpid()
    assert isinstance(caught.value, AlarmInterrupt) == (number == signal.SIGALRM)
    assert bool(ended) == (times == 1) and getossignal(number) == before


def test_other_threads_can_print():
    texts = []
    thread = Thread(target=lambda: texts.append(text_of(5)))
    thread.start()
    thread.join()
    assert texts == ["5"]


def _stopping_once(error):
    stops = [5]

    def term(n):
        if n in stops:
            stops.clear()
            error()
        return ~QQ(factorial(n))

    return term


def _interrupt():
    signal.raise_signal(signal.SIGINT)
    os.getpid()


@pytest.mark.parametrize("error", [_interrupt, lambda: 1 / 0])
@pytest.mark.parametrize(
    "build", [lambda f: f, lambda f: 1 / (2 + f), lambda f: f * f - 1, lambda f: lambda n: f[n]]
)
def test_a_lazy_series_that_was_stopped_within_a_term_goes_on(build, error):
    ring = LazyLaurentSeriesRing(QQ, "x", sparse=False)
    stopped, whole = (build(ring(_stopping_once(e), valuation=0)) for e in (error, int))
    with pytest.raises((KeyboardInterrupt, ValueError)):
        q("B")([stopped, 1]).laurent_solutions(12)
    assert q("B")([stopped, 1]).truncate(12) == q("B")([whole, 1]).truncate(12)


def test_a_lazy_series_on_an_iterator_ends_its_term_first():
    term = _stopping_once(_interrupt)
    series = LazyPowerSeriesRing(QQ, names="x")
    terms = (term(n) for n in range(99))
    operator = q("B")([series(terms) if _IS_SPECIES else series(terms, valuation=0), 1])
    with pytest.raises(KeyboardInterrupt):
        operator.laurent_solutions(12)
    assert operator.truncate(12) == q("B")([_stopping_once(int), 1]).truncate(12)


def _twice():
    _interrupt()
    _interrupt()


@pytest.mark.skipif(_IS_SPECIES, reason="Sage has no infinite sums of lazy series yet")
@pytest.mark.parametrize("operation", ["sum", "prod"])
@pytest.mark.parametrize("error", [_interrupt, _twice, lambda: 1 / 0])
def test_an_infinite_sum_that_was_stopped_gives_the_right_terms_or_none(operation, error):
    ring = LazyPowerSeriesRing(QQ, "x")

    def operator(series):
        return q("B")([series, 1])

    def made(term):
        start = int(operation == "prod")
        return getattr(ring, operation)(lambda n: start + term(n) * ring.gen() ** n, 1, Infinity)

    stopped = made(_stopping_once(error))
    with pytest.raises((KeyboardInterrupt, ValueError)):
        operator(stopped).laurent_solutions(12)
    if error is _interrupt:
        assert operator(stopped).truncate(12) == operator(made(_stopping_once(int))).truncate(12)
    else:
        with pytest.raises(ValueError, match="define it again"):
            operator(stopped).truncate(12)


def test_threads_that_overlap_leave_interrupts_free():
    entered, left = Event(), Event()

    @held
    def inner():
        released(lambda: (entered.set(), left.wait(10)))

    thread = Thread(target=inner)
    held(lambda: (thread.start(), entered.wait(10)))()
    left.set()
    thread.join()
    assert not interrupts._state.block_sigint


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_the_handlers_and_the_timer_are_put_back(handler):
    def outcome():
        signal.signal(signal.SIGALRM, handler)
        init_cysignals()
        numbers = signal.SIGINT, signal.SIGALRM
        before = [(signal.getsignal(n), getossignal(n)) for n in numbers]
        alarm(1000)
        repr(desolve_series("y' = sin(a)*y", ics=[0, 1], top=2))
        after = [(signal.getsignal(n), getossignal(n)) for n in numbers]
        is_running = signal.getitimer(signal.ITIMER_REAL)[0] > 900
        return before == after and is_running and not signal.pthread_sigmask(signal.SIG_BLOCK, [])

    assert interrupting._in_child(outcome) == (True, "")


def test_only_a_cysignals_with_the_known_layout_is_written_to(tmp_path):
    header, other = Path(interrupts.signals.__file__).with_name("struct_signals.h"), tmp_path / "h"
    assert interrupts._is_laid_out_alike(header) and not interrupts._is_laid_out_alike(other)
    other.write_text(header.read_text().replace("sig_on_count;", "sig_on_count; int more;"))
    assert not interrupts._is_laid_out_alike(other)


def test_few_terms_of_many_bits_are_no_short_call():
    x = QQ["x"].gen()
    small, large = x / 3, x / 10**30
    assert interrupts._is_light(990, small, (990,)) and not interrupts._is_light(990, large, (990,))
    assert not interrupts._is_light(990, 1 + large + x**900, (990,))
    assert interrupts._is_light(990, large, (large, 990))
    assert not interrupts._is_light(990, large**2000, (small, 990))
