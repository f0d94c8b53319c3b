import itertools
import time
from types import SimpleNamespace

import pytest
import z3

from ecoepi import Model, SolverError, check
from ecoepi._errors import time_limit
from ecoepi._exact import solver


@pytest.mark.parametrize(("outer", "inner", "first"), [(0.01, 60, "outer"), (60, 0.01, "inner")])
def test_of_nested_limits_the_one_that_ran_out_is_reported(outer, inner, first):
    with (
        pytest.raises(SolverError, match=first),
        time_limit(outer, "outer"),
        time_limit(inner, "inner"),
    ):
        while True:
            pass


def test_the_limit_waits_for_a_destructor_to_end():
    ended = []

    class Slow:
        def __del__(self):
            start = time.thread_time()
            while time.thread_time() < start + 0.1:
                pass
            ended.append(True)

    with pytest.raises(SolverError), time_limit(0.01, "late"):
        Slow()
        while True:
            pass
    assert ended


def test_ctrl_c_in_z3_is_a_keyboard_interrupt(monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda _: z3.unknown)
    monkeypatch.setattr(z3.Solver, "reason_unknown", lambda _: "interrupted from keyboard")
    with pytest.raises(KeyboardInterrupt):
        check.implies([], "a^2 + b^2 >= 2 a b")


def test_a_search_that_meets_the_clock_in_z3_says_so_and_leaves_no_trace(monkeypatch):
    model = Model({"u": "u (3 - u) - u w", "w": "w (u - 1)"})
    with monkeypatch.context() as patch:
        patch.setattr(z3.Solver, "check", lambda _: z3.unknown)
        hurried = itertools.count(step=100).__next__
        patch.setattr(solver, "time", SimpleNamespace(monotonic=hurried, thread_time=lambda: 0))
        assert "time ran out" in check.bounded(model, "w").evidence
    assert check.bounded(model, "w").verdict == "proved"
