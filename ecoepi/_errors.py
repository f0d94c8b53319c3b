"""The two errors that ecoepi raises, and a time limit for symbolic work."""

import ctypes
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class ModelError(ValueError):
    """A model, a value or a claim cannot be used as given. The message names the cause."""


class SolverError(RuntimeError):
    """A computation failed or ran past its limit. No partial result is returned."""


class _OutOfTime(BaseException):
    """Not an Exception, so that SymPy's broad ``except`` clauses let it through."""


@contextmanager
def time_limit(seconds: float, message: str) -> Iterator[None]:
    """Raise SolverError(message) if the block computes for longer than `seconds`.

    The clock is processor time, so a busy machine gives the same answers as an idle one.
    Signals would do this only on Unix and only in the main thread.
    """
    thread = ctypes.c_ulong(threading.get_ident())
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
    deadline, done = time.process_time() + seconds, threading.Event()

    def watch() -> None:
        while not done.wait(max(deadline - time.process_time(), 0.01)):
            if time.process_time() >= deadline:
                interrupt(thread, ctypes.py_object(_OutOfTime))
                return

    timer = threading.Thread(target=watch, daemon=True)
    try:
        try:
            timer.start()
            yield
        finally:
            done.set()
            timer.join()
    except _OutOfTime:
        raise SolverError(message) from None
