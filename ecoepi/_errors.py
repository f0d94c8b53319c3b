"""The two errors that ecoepi raises, and a time limit for symbolic work."""

import ctypes
import threading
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
    """Raise SolverError(message) if the block runs longer than `seconds`.

    Signals would do this only on Unix and only in the main thread.
    """
    thread = ctypes.c_ulong(threading.get_ident())
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
    timer = threading.Timer(seconds, interrupt, (thread, ctypes.py_object(_OutOfTime)))
    timer.daemon = True
    try:
        try:
            timer.start()
            yield
        finally:
            timer.cancel()
            timer.join()
    except _OutOfTime:
        raise SolverError(message) from None
