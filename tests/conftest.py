from pathlib import Path

import pytest

from ecoepi import Model

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def site():
    built = ROOT / "_build" / "html"
    if not (built / "claims.json").exists():
        pytest.fail("Build the book first: make book")
    return built


@pytest.fixture(scope="session")
def eco():
    """Logistic prey with a disease and a predator."""
    return Model(
        {
            "S": "r*S*(1 - (S + I)/K) - beta*S*I - a*S*Y",
            "I": "beta*S*I - b*I*Y - alpha*I",
            "Y": "c*S*Y + d*I*Y - delta*Y",
        }
    )


@pytest.fixture
def values():
    names = ["r", "K", "alpha", "beta", "delta", "a", "b", "c", "d"]
    return dict(zip(names, [1, 10, 5, 0.5, 1.5, 3, 3.5, 0.2, 1], strict=True))
