import pytest

from ecoepi import SolverError
from ecoepi._errors import time_limit


@pytest.mark.parametrize(("outer", "inner", "first"), [(0.01, 60, "outer"), (60, 0.01, "inner")])
def test_of_nested_limits_the_one_that_ran_out_is_reported(outer, inner, first):
    with (
        pytest.raises(SolverError, match=first),
        time_limit(outer, "outer"),
        time_limit(inner, "inner"),
    ):
        while True:
            pass
