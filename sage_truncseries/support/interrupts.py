"""Ctrl-C between two calls to FLINT, GMP, Arb or Singular, and not within one.

Sage stops such a call by jumping out of it, even out of ``malloc``, and may then crash or freeze.
While interrupts are *held*, the call ends first. Python code is stopped as promptly as ever, so a
held function may run for long, if each of its calls to these libraries is short. The ways into the
package are ``guarded``, which holds interrupts throughout; a call that may be long is ``released``.
Only the main thread gets interrupts, so in any other none of this does anything.
"""

from __future__ import annotations

import ctypes
import re
from collections.abc import Callable, Iterable
from functools import wraps
from math import comb
from pathlib import Path
from signal import (
    ITIMER_REAL,
    SIG_BLOCK,
    SIG_SETMASK,
    SIGALRM,
    SIGINT,
    getsignal,
    pthread_sigmask,
    raise_signal,
    setitimer,
    signal,
)
from threading import get_ident, main_thread
from types import FrameType
from typing import Any, TypeVar, cast

from cysignals import signals
from cysignals.pysignals import getossignal, setossignal
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_rational_flint import Polynomial_rational_flint
from sage.rings.rational import Rational

from .aliases import Polynomial

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Result = TypeVar("_Result")
# Up to these, one call to FLINT or PARI is quick, so an interrupt can wait for it.
_LONGEST_SERIES, _LARGEST_DEGREE = 1000, 16
_BITS_OF_A_PRODUCT, _BITS_OF_A_FUNCTION = 10**8, 10**7
_FEW_TERMS = 32  # too few to be worth weighing
# Python drops an exception from a finalizer, and Sage one from the code that joins categories.
_DELICATE = ("weakref", "_weakrefset", "importlib", "sage.categories.category", "signal")


class _State(ctypes.Structure):
    """The beginning of ``cysigs_t``, which cysignals shares with every compiled module."""

    _fields_ = [
        (name, ctypes.c_int)
        for name in ("sig_on_count", "interrupt_received", "inside_signal_handler", "block_sigint")
    ]


def _is_laid_out_alike(header: Path) -> bool:
    """Whether the struct in the header that cysignals installs begins as ``_State`` does."""
    try:
        code = re.sub(r"/\*.*?\*/", "", header.read_text(encoding="utf-8"), flags=re.DOTALL)
    except (OSError, ValueError):
        return False
    fields = "".join(rf"\s*(cy_atomic_int|volatile sig_atomic_t) {f[0]};" for f in _State._fields_)
    return bool(re.search(rf"typedef struct\s*{{{fields}[^}}]*}} cysigs_t;", code))


def _shared_state() -> _State:
    """With a cysignals whose state is not known, a private one, so that holding does nothing."""
    if not _is_laid_out_alike(Path(signals.__file__).with_name("struct_signals.h")):
        return _State()
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    try:
        read = pointer(("PyCapsule_GetPointer", ctypes.pythonapi))
        state = _State.from_address(read(signals.__pyx_capi__["cysigs"], b"cysigs_t"))
    except (AttributeError, KeyError, ValueError):
        return _State()
    # Here, outside any call to a library, the fields that we take these for are all zero.
    return _State() if any(bytes(state)) else state


# Setting its flag is what sig_block() does in Cython. A signal mask would cost two system calls,
# and would only send the signal to another thread.
_state = _shared_state()


def _is_main_thread() -> bool:
    return get_ident() == main_thread().ident


def held(function: _Function) -> _Function:
    """Hold interrupts while the function runs."""

    @wraps(function)
    def holding(*arguments: Any, **options: Any) -> Any:
        if _state.interrupt_received and _is_main_thread():
            _raise_waiting()
        if _state.block_sigint or not _is_main_thread():
            return function(*arguments, **options)
        try:
            _state.block_sigint = 1
            return function(*arguments, **options)
        finally:
            _state.block_sigint = 0
            if _state.interrupt_received:
                _raise_waiting()

    return cast(_Function, holding)


def _raise_waiting() -> None:
    signals.python_check_interrupt(SIGINT, None)


def guarded(function: _Function) -> _Function:
    """As ``held``; and an interrupt that meets code which would drop it waits for the next call."""
    holding = held(function)

    @wraps(function)
    def guarding(*arguments: Any, **options: Any) -> Any:
        is_sages = getsignal(SIGINT) is signals.python_check_interrupt
        if not is_sages or not _is_main_thread():
            return holding(*arguments, **options)
        action = getossignal(SIGINT)
        try:
            _restore(SIGINT, _unless_delicate, action)
            return holding(*arguments, **options)
        finally:
            _restore(SIGINT, signals.python_check_interrupt, action)
            _raise_waiting()

    return cast(_Function, guarding)


def _unless_delicate(number: int, frame: FrameType | None) -> None:
    if frame is not None and frame.f_globals is globals():
        return
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        if module.startswith(_DELICATE) or frame.f_code.co_name == "__del__":
            return
        if module.startswith("sage_truncseries"):
            break
        frame = frame.f_back
    _raise_waiting()


def released(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Make a call that may be too long to wait for, so that it can be stopped within."""
    if not _state.block_sigint or not _is_main_thread():
        return function(*arguments)
    try:
        _state.block_sigint = 0
        return function(*arguments)
    finally:
        _state.block_sigint = 1


@held
def held_if(is_short: bool, function: Callable[..., _Result], *arguments: Any) -> _Result:
    return function(*arguments) if is_short else released(function, *arguments)


def on_series(length: int, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """A call to FLINT for so many terms: a method of a polynomial, and its arguments."""
    is_short = length <= _FEW_TERMS or (
        length <= _LONGEST_SERIES and _is_light(length, getattr(function, "__self__", 0), arguments)
    )
    return held_if(is_short, function, *arguments)


def _is_light(length: int, first: Polynomial, others: tuple) -> bool:
    """Whether the result has few bits, as far as some terms of the operands show."""
    if not isinstance(first, Polynomial_rational_flint) or not first:
        return True
    if others and isinstance(others[0], Polynomial_rational_flint):
        return length * (_bits(first) + _bits(others[0])) <= _BITS_OF_A_PRODUCT
    # In a function of a series, the first terms are raised to every power.
    start = first.shift(-first.valuation()).truncate(3)
    return length * max(_bits(first), length * _bits(start)) <= _BITS_OF_A_FUNCTION


def _bits(polynomial: Polynomial) -> int:
    """Of a term, as FLINT stores it: over the common denominator."""
    last = polynomial.leading_coefficient().numerator()
    return int(polynomial.denominator().nbits() + last.nbits())


def in_degree(degree: int, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """A call to PARI for a number field of this degree."""
    return held_if(degree <= _LARGEST_DEGREE, function, *arguments)


def dense_size(polynomials: Iterable[Polynomial]) -> int:
    """The number of monomials that a product of these multivariate polynomials can have."""
    present = [p for p in polynomials if p]
    degree = sum(int(p.total_degree()) for p in present)
    return comb(len({v for p in present for v in p.variables()}) + degree, degree)


def text_of(value: Any) -> str:
    """As ``str``. An interrupt while a symbolic expression is printed crashes Sage."""
    return str(value) if isinstance(value, (int, Integer, Rational)) else unbroken(str, value)


def unbroken(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Let not even Python code be stopped in this call, unless a second interrupt insists."""
    if _waiting.is_open or not _is_main_thread():
        return function(*arguments)
    handlers = getsignal(SIGINT), getsignal(SIGALRM)
    actions = getossignal(SIGINT), getossignal(SIGALRM)
    try:
        _waiting.is_open = True
        signal(SIGALRM, _waiting)
        signal(SIGINT, _waiting)
        _raise_waiting()  # or the function's first call to a library would
        return function(*arguments)
    finally:
        try:
            _restore(SIGINT, handlers[0], actions[0])
        finally:
            try:
                _restore(SIGALRM, handlers[1], actions[1])
            finally:
                number, _waiting.number, _waiting.is_open = _waiting.number, 0, False
        if number:
            raise_signal(number)


def _restore(number: int, handler: Any, action: Any) -> None:
    if handler is not None and not callable(handler):
        return _restore_default(number, handler, action)
    try:
        if handler is not None and handler is not _waiting:
            signal(number, handler)
    finally:
        setossignal(number, action)


def _restore_default(number: int, handler: Any, action: Any) -> None:
    """For a moment Python's default is the system's too, and the signal would end the process. So
    it is blocked meanwhile, and the timer stops, since another thread could receive it."""
    timer, mask = (0.0, 0.0), pthread_sigmask(SIG_BLOCK, [])
    try:
        timer = setitimer(ITIMER_REAL, 0)
        pthread_sigmask(SIG_BLOCK, [number])
        signal(number, handler)
    finally:
        setossignal(number, action)
        pthread_sigmask(SIG_SETMASK, mask)
        if timer[0]:
            setitimer(ITIMER_REAL, *timer)


class _Waiting:
    """The signal handler that lets one interrupt wait."""

    is_open, number = False, 0

    def __call__(self, number: int, frame: Any) -> None:
        if self.is_open and not self.number:
            self.number = number
            return
        self.number = 0
        raise signals.AlarmInterrupt if number == SIGALRM else KeyboardInterrupt


_waiting = _Waiting()
