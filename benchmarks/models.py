"""The five papers' models, and one of them as the peers and SciPy need it."""

from collections.abc import Sequence

from ecoepi import Map, Model

FEAR = {
    "S": "r*S/(1 + beta*y)*(1 - S/K1) - sigma1*S*I/(1 + a1*S + b1*I)"
    " - theta1*S*y/(1 + a2*S + b2*y)",
    "I": "sigma2*S*I/(1 + a1*S + b1*I) - theta2*I*y/(1 + a3*I + b3*y) - mu*I",
    "y": "(gamma - alpha*y/(K2 + omega*(S + I)))*y - mu*y",
}
VALUES = {"r": 5, "K1": 10, "K2": 4, "beta": 0.9, "sigma1": 1.5, "sigma2": 1, "theta1": 0.5}
VALUES |= {"theta2": 0.4, "gamma": 0.5, "mu": 0.3, "alpha": 0.5, "omega": 0.8}
VALUES |= dict.fromkeys(["a1", "a2", "a3", "b1", "b2", "b3"], 0.5)
START = {"S": 1, "I": 1, "y": 1}


def build(paper: str) -> Model | Map:
    if paper == "miswanto2024":
        return Model(FEAR)
    if paper in ("akbar2009", "hidayati"):
        return Model(
            {
                "H": "(r*(1 - H/K) - a*(1 + (q - 1)*M)*P)*H",
                "M": "(beta*(1 - M) - gamma - b + theta*r*H/K - a*(q - 1)*(1 - M)*P)*M",
                "P": "(k*a*H*(1 + (q - 1)*M) - c)*P",
            }
        )
    flow = Model(
        {
            "S": "r*S*(1 - (S + I)/K) - beta*S*I - a*S*Y",
            "I": "beta*S*I - b*I*Y - alpha*I",
            "Y": "c*S*Y + d*I*Y - delta*Y" + " - h*Y" * (paper == "maisaroh2020"),
        }
    )
    return flow if paper == "maisaroh2020" else flow.euler("h")


def plain(t: float, state: Sequence[float], beta: float = 0.9) -> list[float]:
    """FEAR at VALUES, as one would write it for solve_ivp."""
    S, I, y = state
    meetings = S * I / (1 + 0.5 * S + 0.5 * I)
    growth = 5 * S / (1 + beta * y) * (1 - S / 10)
    return [
        growth - 1.5 * meetings - 0.5 * S * y / (1 + 0.5 * S + 0.5 * y),
        meetings - 0.4 * I * y / (1 + 0.5 * I + 0.5 * y) - 0.3 * I,
        (0.5 - 0.5 * y / (4 + 0.8 * (S + I))) * y - 0.3 * y,
    ]


def chain(stages: int) -> Model:
    """An epidemic with births and so many latent stages."""
    rates = {"S": "A - beta*S*I - mu*S", "E1": "beta*S*I - (k + mu)*E1"}
    rates |= {f"E{i}": f"k*E{i - 1} - (k + mu)*E{i}" for i in range(2, stages + 1)}
    return Model(rates | {"I": f"k*E{stages} - (gamma + mu)*I", "R": "gamma*I - mu*R"})


def some_values(model: Model | Map) -> dict[str, float]:
    """Values with nothing special about them, at which to check formulas."""
    return {p.name: round(1.37 / (1 + 0.43 * i), 3) for i, p in enumerate(model.parameters)}
