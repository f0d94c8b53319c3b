"""The two errors that ecoepi raises, and a time limit for symbolic work."""

import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class ModelError(ValueError):
    """A model, a value or a claim cannot be used as given. The message names the cause."""


class SolverError(RuntimeError):
    """A computation failed or ran past its limit. No partial result is returned."""


def _own_clock() -> Callable[[], float]:
    """The processor time of the calling thread, as a clock that another thread can read."""
    if not hasattr(time, "pthread_getcpuclockid"):  # Windows and macOS
        return time.process_time
    clock = time.pthread_getcpuclockid(threading.get_ident())
    return lambda: time.clock_gettime(clock)


def _can_be_interrupted(thread: int) -> bool:
    """An exception is lost in a destructor or in ctypes, and would leave z3's objects half made."""
    return not any(
        frame.f_code.co_name in ("__del__", "from_param")
        or (frame.f_code.co_name == "__init__" and frame.f_globals.get("__package__") == "z3")
        for frame, _ in traceback.walk_stack(sys._current_frames()[thread])
    )


@contextmanager
def time_limit(seconds: float, message: str) -> Iterator[None]:
    """Raise SolverError(message) if the block computes for longer than `seconds`.

    The clock is this thread's processor time, so other work does not change the answer.
    Signals would do this only on Unix and only in the main thread.
    """

    class OutOfTime(BaseException):
        """Not an Exception, so that SymPy's broad ``except`` clauses let it through.

        Each limit has a class of its own, so that an inner limit does not catch an outer one's.
        """

    thread = ctypes.c_ulong(threading.get_ident())
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
    now = _own_clock()
    deadline, done = now() + seconds, threading.Event()

    def watch() -> None:
        while not done.wait(max(deadline - now(), 0.01)):
            if now() >= deadline and _can_be_interrupted(thread.value):
                interrupt(thread, ctypes.py_object(OutOfTime))
                done.wait(1)  # and again, in case that one was lost all the same

    timer = threading.Thread(target=watch, daemon=True)
    try:
        try:
            timer.start()
            yield
        finally:
            done.set()
            timer.join()
    except OutOfTime:
        raise SolverError(message) from None
