"""cvc5 in a process of its own, since it cannot always be interrupted.

Run as a script, this answers one line of JSON with another, and loads nothing but cvc5. The
process serves one question after another, and is started again only after it had to be stopped.
"""

import atexit
import faulthandler
import json
import os
import signal
import subprocess
import sys
import time
import timeit
from functools import cache, lru_cache

import cvc5

Options = tuple[tuple[str, str], ...]


@cache
def _unit() -> float:
    """The processor time that a fixed piece of arithmetic takes on this machine."""
    work = timeit.Timer(lambda: pow(3, 2**2500, 3**1600 + 2), timer=time.process_time)
    return min(work.repeat(3, 1))


def _stop_after(seconds: float) -> None:
    """End this process after so much processor time, or cancel that with 0."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)
    elif seconds:  # Windows has only the wall clock
        faulthandler.dump_traceback_later(2 * seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()


def _solve(script: str, options: Options) -> str:
    solver = cvc5.Solver(cvc5.TermManager())
    for name, setting in options:
        solver.setOption(name, setting)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"(set-logic QF_NRA)\n{script}", "")
    while not (command := parser.nextCommand()).isNull():
        if complaint := command.invoke(solver, parser.getSymbolManager()):
            return f"error: {complaint}"
    result = solver.checkSat()
    return "sat" if result.isSat() else "unsat" if result.isUnsat() else "unknown"


@cache
def _process(owner: int) -> "subprocess.Popen[str]":
    """The one that serves the process `owner`. A forked process must not share its parent's."""
    pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
    command = [sys.executable, "-P", __file__]
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=quiet, text=True)
    atexit.register(process.__exit__, None, None, None)
    return process


@lru_cache(maxsize=512)
def ask(script: str, options: Options, units: int) -> str:
    """The answer "sat", "unsat" or "unknown"; or "stopped", after so many `units` of work."""
    seconds = units * _unit()
    process = _process(os.getpid())
    assert process.stdin and process.stdout
    answer = ""
    try:
        print(json.dumps([script, options, seconds]), file=process.stdin, flush=True)
        answer = process.stdout.readline().strip()
    finally:
        if not answer:
            _process.cache_clear()
            with process:
                process.kill()
    if answer.startswith("error"):
        raise RuntimeError(answer)
    return answer or "stopped"


if __name__ == "__main__":
    for line in sys.stdin:
        script, options, seconds = json.loads(line)
        _stop_after(seconds)
        answer = _solve(script, options)
        _stop_after(0)
        print(answer, flush=True)
