"""The claims of Miswanto, Windarto and Eridani (2024), in the paper's order.

A formula in quotes is as the paper prints it, unless it is called `correct` or `mended`, or
stands in one of our additions.
"""

import sympy as sp

from ecoepi import Model, Paper, check

paper = Paper("miswanto2024")
model = Model(
    {
        "x_s": "r*x_s/(1 + beta*y)*(1 - x_s/K_1)"
        " - sigma_1*x_s*x_i/(1 + a_1*x_s + b_1*x_i)"
        " - theta_1*x_s*y/(1 + a_2*x_s + b_2*y)",
        "x_i": "sigma_2*x_s*x_i/(1 + a_1*x_s + b_1*x_i)"
        " - theta_2*x_i*y/(1 + a_3*x_i + b_3*y) - mu*x_i",
        "y": "(gamma - alpha*y/(K_2 + omega*(x_s + x_i)))*y - mu*y",
    }
)
base = dict(r=5, K_1=10, K_2=4, beta=0.9, gamma=0.5, mu=0.3, alpha=0.5, omega=0.8)
base |= dict(sigma_1=1.5, sigma_2=1, theta_1=0.5, theta_2=0.4)
base |= dict(a_1=0.5, a_2=0.5, a_3=0.5, b_1=0.5, b_2=0.5, b_3=0.5)
start = dict(x_s=1, x_i=1, y=1)

values_2 = base | {"beta": 0.5}
values_3 = base | {"beta": 0.6}
values_4 = base | {"sigma_1": 1.2, "sigma_2": 0.8}
values_5 = base | {"sigma_1": 1.5, "sigma_2": 1.2}
values_6 = base | {"theta_1": 0.1, "theta_2": 0.1}
values_7 = base | {"theta_1": 0.4, "theta_2": 0.4}

# Our own values: one changed for each figure that fails, and those of our additions.
repaired_1 = base | {"mu": 2}
repaired_6 = values_6 | {"sigma_2": 0.8}
repaired_7 = values_7 | {"sigma_2": 0.8}
strong_fear = base | {"beta": 5}
strong_predation = base | {"theta_1": 0.7, "theta_2": 0.7}
twins = base | {"omega": 0.1, "theta_1": 2.5}

AT_OUR_VALUES = ["abstract-influence", "intro-both-ways", "conclusion-can"]

x_s, x_i, y = model.states
r, K_1, K_2, beta, gamma, mu, alpha, omega = model.symbols("r K_1 K_2 beta gamma mu alpha omega")
sigma_1, sigma_2, theta_1, theta_2 = model.symbols("sigma_1 sigma_2 theta_1 theta_2")
a_1, a_2, b_1, b_2, b_3 = model.symbols("a_1 a_2 b_1 b_2 b_3")
rates = model.equations

equilibria = model.equilibria()
E0 = equilibria.pick(name="E_0")
E1 = equilibria.pick(x_s, name="E_1")
E2 = equilibria.pick(y, name="E_2")
E3 = equilibria.pick(x_s, x_i, name="E_3")


def run(values):
    return model.simulate(values, start, 3000, points=12001, tolerance=1e-6)


def coexistence(values):
    return model.equilibria(values).pick(x_s, x_i, y, name="E_5")


def growth(values):
    """The largest real part of an eigenvalue at E5."""
    return max(eigenvalue.real for eigenvalue in coexistence(values).eigenvalues)


def rests(values):
    return check.settles(run(values), coexistence(values))


def unstable(values, printed="$E_5$ is unstable."):
    rate = growth(values)
    evidence = f"The largest real part of an eigenvalue at $E_5$ is ${rate:.4f}$."
    return check.observed(rate > 0, printed, evidence)


def read(formula):
    """A printed formula, with the state x_s for its value at an equilibrium."""
    return model.parse(formula.replace("x_s^*", "x_s").replace("x_s^{*", "x_s^{"))


def root(polynomial):
    """The largest root of a printed polynomial, at the values of section 5."""
    roots = sp.real_roots(model.substitute(read(polynomial), base))
    return f"{float(max(roots)):.4g}"


def hopf_points(parameter, span):
    found = model.bifurcations(base, parameter, span)
    return [b.value for b in found if b.kind == "hopf" and all(b.point.values())]


def decides(spans, printed):
    """Check that E5 has a Hopf point in the span of each parameter."""
    found = {name: hopf_points(name, span) for name, span in spans.items()}
    places = [rf"$\{name} = {value:.4f}$" for name in found for value in found[name]]
    evidence = f"As one value of section 5 moves, $E_5$ has Hopf points at {', '.join(places)}."
    return check.observed(all(found.values()), printed, evidence)


# Abstract and section 1

paper.record(
    "abstract-influence",
    "abstract",
    "Infection and predation affect the stability of $E_5$.",
    decides(
        {"sigma_2": (0.8, 1.2), "theta_1": (0.1, 0.5), "theta_2": (0.4, 0.7)},
        "Simulations show that infection and the functional response significantly influence the "
        "stability of coexistence.",
    ),
    reading="A rate of infection, and each rate of predation, can change it.",
)
paper.record(
    "intro-both-ways",
    "section 1",
    "Solutions can change from stable to unstable, and back.",
    check.all_of(
        rests(values_2),
        unstable(values_3),
        rests(strong_fear),
        printed="The behaviour of solutions can change from stable to unstable, or the reverse.",
    ),
    reading=r"As a parameter rises. We try $\beta$ = 0.5, 0.6 and 5.",
)

# Theorem 4.1

most_infected = sigma_2 * K_1 / (b_1 * mu)
most_predators = sp.Max(gamma - mu, 0) * (K_2 + omega * (K_1 + most_infected)) / alpha
prey_limit = check.bounded(model, x_s, by=K_1)
limits = check.all_of(
    prey_limit,
    check.bounded(model, x_i, by=most_infected),
    check.bounded(model, y, by=most_predators),
)
paper.record(
    "thm41-bounded",
    "theorem 4.1",
    "Every solution is bounded. We prove it with a ceiling for each population.",
    check.all_of(limits, printed="All solutions of (3.1)–(3.3) that start in $R_+^3$ are bounded."),
    replaces=["bound"],
)

dx_s, dN = sp.symbols(r"\dot{x}_s \dot{N}", real=True)
with_fear = r"\frac{rx_s}{1 + \beta y} \left(1 - \frac{x_s}{K_1} \right)"
without_fear = r"rx_s \left(1 - \frac{x_s}{K_1} \right)"
paper.record(
    "thm41-losses",
    "theorem 4.1, proof",
    r"Dropping the losses can only raise $\dot x_s$.",
    check.all_of(
        check.implies([], dx_s <= model.parse(with_fear), where={dx_s: rates[x_s]}, about=model),
        printed=rf"$\frac{{dx_s}}{{dt}} \leq {with_fear}$",
    ),
)
drops_fear = rf"{with_fear} \leq {without_fear}"
paper.record(
    "thm41-fear",
    "theorem 4.1, proof",
    r"Dropping the fear factor needs $x_s \le K_1$.",
    check.implies([], drops_fear, about=model),
    expect="refuted",
    severity="formula",
    correction=check.implies(r"x_s \leq K_1", drops_fear, about=model),
    effect=r"Above $K_1$ the prey decline in any case, so $\limsup x_s \le K_1$ still follows.",
)
paper.record(
    "thm41-limsup",
    "theorem 4.1, proof",
    r"For $\limsup x_s = K_1$, read $\limsup x_s \le K_1$.",
    check.all_of(
        check.number(str(base["K_1"]), coexistence(base).point[x_s], name=r"\limsup x_s"),
        printed=r"$\lim_{t \rightarrow \infty} \sup x_s(t) = K_1$",
    ),
    reading="For every solution. We try the constant solution $E_5$ at the values of section 5.",
    expect="refuted",
    severity="misprint",
    correction=prey_limit,
)

total = {"N": r"x_s + \frac{\sigma_1}{\sigma_2} x_i + y"}
change = {dN: rates[x_s] + sigma_1 / sigma_2 * rates[x_i] + rates[y]}
decay = {"rho": r"\min(r, \mu, \mu - \gamma)"}
assumed = r"\mu < \gamma"
estimate = (
    r"rx_s \left(2 - \frac{x_s}{K_1} \right) - rx_s"
    r" - \frac{\sigma_1 \mu x_i}{\sigma_2} - (\mu - \gamma) y"
)
below_estimate = dN <= model.parse(estimate)
paper.record(
    "thm41-estimate",
    "theorem 4.1, proof",
    r"The estimate of $\dot N$ drops the fear factor in the same way.",
    check.all_of(
        check.implies(assumed, below_estimate, where=change, about=model),
        printed=rf"$\dot{{N}} \leq {estimate}$, with ${assumed}$.",
    ),
    expect="refuted",
    root="thm41-fear",
    correction=check.all_of(
        check.implies(x_s <= K_1, below_estimate, where=change, about=model),
        printed=rf"If $x_s \leq K_1$, then $\dot{{N}} \leq {estimate}$.",
    ),
)
N, rho = sp.symbols("N rho", real=True)
shorthand = total | change | decay
paper.record(
    "thm41-constant",
    "theorem 4.1, proof",
    "For $2K_1$, read $rK_1$, the largest value of $rx_s(2 - x_s/K_1)$.",
    check.all_of(
        check.implies(assumed, dN + rho * N <= 2 * K_1, where=shorthand, about=model),
        printed=r"$\frac{dN}{dt} + \rho N \leq 2K_1$",
    ),
    expect="refuted",
    severity="formula",
    correction=check.all_of(
        check.implies(x_s <= K_1, dN + rho * N <= r * K_1, where=shorthand, about=model),
        printed=r"If $x_s \leq K_1$, then $\frac{dN}{dt} + \rho N \leq rK_1$.",
    ),
    effect=r"The same constant sets the size of the region $\Omega$.",
)

mended_bound = (
    r"K_1 + \frac{\sigma_1 K_1}{b_1 \mu} + \frac{\max(0, \gamma - \mu)}{\alpha}"
    r" \left(K_2 + \omega K_1 + \frac{\omega \sigma_2 K_1}{b_1 \mu} \right)"
)
sum_of_limits = K_1 + sigma_1 / sigma_2 * most_infected + most_predators
mended_region = check.all_of(
    limits,
    check.implies([], sum_of_limits <= model.parse(mended_bound), about=model),
    printed=rf"$\limsup N \leq {mended_bound}$.",
    argument="The upper limit of a sum is at most the sum of the upper limits.",
)
paper.record(
    "thm41-rho",
    "theorem 4.1, proof",
    r"With $\mu < \gamma$, $\rho$ is negative, so $2K_1/\rho$ is no bound.",
    check.all_of(
        check.implies(assumed, r"N \leq \frac{2K_1}{\rho} + N", where=total | decay, about=model),
        printed=r"With $\mu < \gamma$, take $\rho = \min(r, \mu, \mu - \gamma)$. … "
        r"$0 \leq N \leq \frac{2K_1}{\rho} + N(0)e^{-\rho t}$.",
    ),
    reading=r"For all $t \ge 0$. We try $t = 0$.",
    expect="refuted",
    severity="formula",
    correction=mended_region,
    effect=r"Solutions are still bounded, as the theorem says, but by another number. If $\gamma < "
    r"\mu$ was meant, $\rho$ is positive, but the proof then misses the values of section 5.",
    replaces=["thm41-gronwall"],
)
printed_region = check.bounded(model, "N", r"\frac{2K_1}{\rho}", assumed, where=total | decay)
paper.record(
    "thm41-region",
    "theorem 4.1",
    r"With the proof's $\rho$, the region $\Omega$ is empty.",
    check.all_of(
        printed_region,
        printed=r"As $t \rightarrow \infty$ the solutions converge to $\Omega = \left\{ (x_s, x_i, "
        r"y) \in R_+^3 : 0 \leq N \leq \frac{2K_1}{\rho} \right\}$, with "
        r"$N = x_s + \frac{\sigma_1}{\sigma_2} x_i + y$.",
    ),
    reading=r"$\rho$ and the assumption $\mu < \gamma$ are those of the proof.",
    expect="refuted",
    root="thm41-rho",
    correction=mended_region,
)

# Section 4.2: the equilibria

present = [[], [x_s], [y], [x_s, x_i], [x_s, y], [x_s, x_i, y]]
at_base = [[u for u in model.states if E.point[u] > 0] for E in model.equilibria(base)]
paper.record(
    "count",
    "section 4.2",
    "There are six kinds of equilibrium, as the abstract also says.",
    check.all_of(
        check.count(model, [x_i], 0),
        check.count(model, [x_i, y], 0),
        check.observed(
            all(kind in at_base for kind in present),
            "Each of the other six kinds occurs.",
            f"The values of section 5 give {len(at_base)} equilibria.",
        ),
        printed="The model (3.1)–(3.3) has six equilibria.",
    ),
    reading="Six kinds, told apart by which populations are present.",
    replaces=["abstract-count"],
)
for id, E, point in [
    ("e0", E0, ["0", "0", "0"]),
    ("e1", E1, ["K_1", "0", "0"]),
    ("e2", E2, ["0", "0", r"\frac{K_2(\gamma - \mu)}{\alpha}"]),
]:
    paper.record(
        id,
        f"section 4.2, ${E.name}$",
        f"The coordinates of ${E.name}$.",
        check.formula(point, lambda E: E.point, name=E.name, about=E),
    )
paper.record(
    "e2-exists",
    "section 4.2, $E_2$",
    r"$E_2$ exists if $\gamma > \mu$.",
    check.theorem(E2, "exists", r"\gamma > \mu"),
)

infected_3 = r"\frac{(\sigma_2 - a_1\mu)x_s^* - \mu}{b_1\mu}"
paper.record(
    "e3-infected",
    "section 4.2, $x_i$ at $E_3$",
    "The infected prey at $E_3$, in terms of $x_s^*$.",
    check.formula(
        infected_3, lambda E: E.point[x_i], name="x_i", where={"x_s^*": E3.point[x_s]}, about=E3
    ),
)
x = sp.Symbol("x_s^*", positive=True)
no_predator = {x_s: x, x_i: ((sigma_2 - a_1 * mu) * x - mu) / (b_1 * mu), y: 0}
quadratic = (
    r"\frac{-b_1r\sigma_2x_s^{*2} + (K_1a_1\mu\sigma_1 + K_1\sigma_2(b_1 - \sigma_1))x_s^*"
    r" + K_1\mu\sigma_1}{K_1b_1\sigma_2}"
)
mended_quadratic = quadratic.replace(r"(b_1 - \sigma_1)", r"(b_1r - \sigma_1)")
paper.record(
    "e3-polynomial",
    "section 4.2, the quadratic for $E_3$",
    r"For $b_1 - \sigma_1$, read $b_1r - \sigma_1$.",
    check.formula(
        quadratic,
        lambda m: m.equations[x_s].subs(no_predator),
        correct=mended_quadratic,
        about=model,
    ),
    reading="This is set equal to 0. It is equation (3.1), with $y = 0$ and the printed $x_i$.",
    expect="refuted",
    severity="formula",
    effect=f"At the values of section 5 it gives $x_s^* = {root(quadratic)}$, where $E_3$ has "
    f"{root(mended_quadratic)}.",
)
leading, constant = (
    r"\frac{-b_1r\sigma_2}{K_1b_1\sigma_2}",
    r"\frac{K_1\mu\sigma_1}{K_1b_1\sigma_2}",
)
q_2, _, q_0 = sp.Poly(read(quadratic), x_s).all_coeffs()
assert check.formula([leading, constant], [q_2, q_0], about=model)
paper.record(
    "e3-root",
    "section 4.2, the quadratic for $E_3$",
    "The quadratic for $E_3$ has a positive root.",
    check.all_of(
        check.implies([], [f"{leading} < 0", f"{constant} > 0"], about=model),
        printed="There is a real root $x_s^* > 0$.",
        argument="The quadratic is positive at 0 and negative far to the right, so it has a root "
        "between.",
    ),
)
enough_hosts = r"(\sigma_2 - a_1\mu)x_s^* > \mu"
as_printed, as_mended = (
    check.theorem(
        E3, "exists", [f"{text} = 0", enough_hosts], where={"x_s^*": sp.Symbol("u", positive=True)}
    )
    for text in (quadratic, mended_quadratic)
)
paper.record(
    "e3-exists",
    "section 4.2, $E_3$",
    "The root of the printed quadratic can meet the condition although $E_3$ has $x_i < 0$.",
    as_printed,
    reading="$x_s^*$ is the positive root $u$ of the quadratic.",
    expect="refuted",
    root="e3-polynomial",
    correction=as_mended,
)

(predators,) = sp.solve(sp.expand(rates[y] / y).subs({x_s: x, x_i: 0}), y)
no_disease = {x_s: x, x_i: 0, y: predators}
paper.record(
    "e4-predator",
    "section 4.2, $y^*$ at $E_4$",
    "The predator at $E_4$, in terms of $x_s^*$.",
    check.formula(
        r"\frac{(\gamma - \mu)\omega x_s^* + K_2(\gamma - \mu)}{\alpha}",
        # The predator's growth rate per head is linear in y, so one step of Newton finds its zero.
        lambda m: (y - (m.equations[y] / y) / (m.equations[y] / y).diff(y)).subs({x_s: x, x_i: 0}),
        name="y^*",
        about=model,
    ),
)

# The coefficients of the powers of x_s^* in A and in B. The brackets of A[3] are our reading.
A = {
    3: r"rb_2(\mu - \gamma)\omega"
    r" - (\frac{\theta_1 K_1 \beta \omega^2 (\mu - \gamma)^2}{\alpha} + r\alpha a_2)",
    2: r"K_2 b_2 (\mu - \gamma) (1 - \omega) r"
    r" - \frac{2\theta_1 K_1 \beta (\mu - \gamma)^2 \omega K_2}{\alpha}"
    r" + r\alpha (K_1 a_2 - 1) + \theta_1 K_1 (\mu - \gamma) \omega",
    1: r"r\alpha K_1 - \frac{\theta_1 K_1 \beta K_2^2 (\mu - \gamma)^2}{\alpha}"
    r" + K_1 K_2 (\mu - \gamma) (\theta_1 - b_2 r)",
}
mended_A = A | {2: A[2].replace(r"(1 - \omega)", r"(1 - \omega K_1/K_2)")}
B = {
    2: r"\frac{K_1\omega\beta(\gamma-\mu)}{\alpha} (b_2(\gamma-\mu)\omega + a_2\alpha)",
    1: r"K_1(\gamma-\mu)\omega(b_2+\beta) + K_1a_2\alpha"
    r" + \frac{2K_1K_2b_2(\gamma-\mu)^2\omega\beta}{\alpha} + K_1K_2a_2\beta(\gamma-\mu)",
    0: r"\alpha K_1 + \frac{K_1b_2K_2^2(\gamma-\mu)^2\beta}{\alpha}"
    r" + K_1K_2(b_2+\beta)(\gamma-\mu)",
}
denominator = (alpha * K_1 * (1 + beta * y) * (1 + a_2 * x_s + b_2 * y)).subs(no_disease)
FRACTION = (
    r"$A/B$ is equation (3.1) at $x_i = 0$ and $y = y^*$, and we write $A_k$ for the coefficient "
    r"of $x_s^{*k}$ in $A$."
)


def numerator(m):
    return sp.factor(denominator * m.equations[x_s].subs(no_disease))


def denominator_from(m):
    """The B that goes with the mended A."""
    return sp.factor(read(in_powers(mended_A)).subs(x_s, x) / m.equations[x_s].subs(no_disease))


def coefficient(polynomial, power):
    return sp.expand(polynomial.diff(x, power).subs(x, 0)) / sp.factorial(power)


def in_powers(coefficients):
    return " + ".join(f"({text}) x_s^{power}" for power, text in coefficients.items())


paper.record(
    "e4-a3",
    "section 4.2, $A$ for $E_4$",
    "The coefficient of $x_s^{*3}$ in $A$.",
    check.all_of(
        check.formula(A[3], lambda m: coefficient(numerator(m), 3), name="A_3", about=model),
        printed=r"$A = \left(\frac{rb_2(\mu - \gamma)\omega - (\theta_1 K_1 \beta \omega^2 "
        r"(\mu - \gamma)^2}{\alpha} + r\alpha a_2) \right) x_s^{*3} + \dots$",
    ),
    reading=FRACTION + " In our copy a bracket opens inside a fraction and closes outside it. We "
    f"follow the bracket, and read $A_3 = {A[3]}$.",
)
paper.record(
    "e4-a2",
    "section 4.2, $A$ for $E_4$",
    r"In the coefficient of $x_s^{*2}$, for $1 - \omega$, read $1 - \omega K_1/K_2$.",
    check.formula(
        A[2], lambda m: coefficient(numerator(m), 2), name="A_2", correct=mended_A[2], about=model
    ),
    reading=FRACTION,
    expect="refuted",
    severity="formula",
    effect=f"At the values of section 5 it gives $x_s^* = {root(in_powers(A))}$, where $E_4$ has "
    f"{root(in_powers(mended_A))}.",
)
paper.record(
    "e4-a1",
    "section 4.2, $A$ for $E_4$",
    "The coefficient of $x_s^*$ in $A$.",
    check.formula(A[1], lambda m: coefficient(numerator(m), 1), name="A_1", about=model),
    reading=FRACTION,
)
paper.record(
    "e4-b",
    "section 4.2, $B$ for $E_4$",
    "All three coefficients of the denominator $B$.",
    check.formula(
        list(B.values()),
        lambda m: [coefficient(denominator_from(m), power) for power in B],
        name=[f"B_{power}" for power in B],
        about=model,
    ),
    reading=r"$A/B$ is equation (3.1) at $x_i = 0$ and $y = y^*$, with the slip in $A$ mended. We "
    r"write $B_k$ for the coefficient of $x_s^{*k}$ in $B$.",
)
paper.record(
    "e5",
    "section 4.2, $E_5$",
    "A coexistence point $E_5$ exists.",
    check.observed(
        [x_s, x_i, y] in at_base,
        r"There is a coexistence equilibrium $E_5$, with $x_s, x_i, y \neq 0$.",
        "At the values of section 5 it is ({:.3f}, {:.3f}, {:.3f}).".format(
            *coexistence(base).point.values()
        ),
    ),
    reading="For suitable values of the parameters.",
)

# Section 4.3: the Jacobian

jacobian = {
    (1, 1): r"\frac{r\left(1 - \frac{x_s}{K_1}\right)}{1 + \beta z}"
    r" - \frac{rx_s}{K_1(1 + \beta z)} - \frac{\sigma_1 x_i}{1 + a_1 x_s + b_1 x_i}"
    r" + \frac{\sigma_1 a_1 x_s x_i}{(1 + a_1 x_s + b_1 x_i)^2}"
    r" - \frac{\theta_1 y}{1 + a_2 x_s + b_2 y}"
    r" + \frac{\theta_1 a_2 x_s y}{(1 + a_2 x_s + b_2 y)^2}",
    (1, 2): r"-\frac{\sigma_1 x_s}{1 + a_1 x_s + b_1 x_i}"
    r" + \frac{\sigma_1 b_1 x_s x_i}{(1 + a_1 x_s + b_1 x_i)^2}",
    (1, 3): r"-\frac{\beta r x_s \left(1 - \frac{x_s}{K_1}\right)}{(1 + \beta z)^2}"
    r" - \frac{\theta_1 x_s}{1 + a_2 x_s + b_2 y}"
    r" + \frac{\theta_1 b_2 x_s y}{(1 + a_2 x_s + b_2 y)^2}",
    (2, 1): r"\frac{\sigma_2 x_i}{1 + a_1 x_s + b_1 x_i}"
    r" - \frac{\sigma_2 a_1 x_s x_i}{(1 + a_1 x_s + b_1 x_i)^2}",
    (2, 2): r"\frac{\sigma_2 x_s}{1 + a_1 x_s + b_1 x_i}"
    r" - \frac{\sigma_2 b_1 x_s x_i}{(1 + a_1 x_s + b_1 x_i)^2}"
    r" - \frac{\theta_2 y}{1 + a_3 x_i + b_3 y}"
    r" + \frac{\theta_2 a_3 x_i y}{(1 + a_3 x_i + b_3 y)^2} - \mu",
    (2, 3): r"-\frac{\theta_2 x_i}{1 + a_3 x_i + b_3 y}"
    r" + \frac{\theta_2 b_3 x_i y}{(1 + a_3 x_i + b_3 y)^2}",
    (3, 1): r"\frac{\alpha \omega y^2}{(K_2 + \omega(x_s + x_i))^2}",
    (3, 2): r"\frac{\alpha \omega y^2}{(K_2 + \omega(x_s + x_i))^2}",
    (3, 3): r"-\frac{2\alpha y}{K_2 + \omega(x_s + x_i)} + \gamma - \mu",
}


def entries(*places, correct=None):
    return check.formula(
        [jacobian[place] for place in places],
        lambda m: [m.jacobian[i - 1, j - 1] for i, j in places],
        name=[f"J_{{{i}{j}}}" for i, j in places],
        correct=correct,
        about=model,
    )


with_z = [(1, 1), (1, 3)]
paper.record(
    "jacobian-letter",
    "section 4.3, $J_{11}$ and $J_{13}$",
    r"For $1 + \beta z$, read $1 + \beta y$.",
    entries(*with_z, correct=[jacobian[place].replace(" z", " y") for place in with_z]),
    expect="refuted",
    severity="misprint",
)
paper.record(
    "jacobian",
    "section 4.3",
    "The other seven entries of the Jacobian.",
    entries((1, 2), (2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (3, 3)),
)

# Theorem 4.2

condition_1 = [r"\gamma - \mu < 0", r"K_1 a_1 \mu + \mu - \sigma_2 K_1 > 0"]
condition_2 = [
    r"\gamma > \mu",
    r"K_2^2 \theta_1 \beta (\gamma - \mu)^2 - K_2 \alpha b_2 r (\gamma - \mu)"
    r" + K_2 \theta_1 \alpha (\gamma - \mu) > \alpha^2 r",
]
paper.record("thm42-1", "theorem 4.2(1)", "$E_0$ is unstable.", check.theorem(E0, "unstable"))
paper.record(
    "thm42-2",
    "theorem 4.2(2)",
    "$E_1$ is stable if neither the predator nor the disease can invade.",
    check.theorem(E1, "stable", condition_1),
)
paper.record(
    "thm42-3",
    "theorem 4.2(3)",
    "$E_2$ is stable if the prey cannot invade, as the abstract also says.",
    check.theorem(E2, "stable", condition_2),
    replaces=["abstract-e2"],
)

J0 = [["r", "0", "0"], ["0", r"-\mu", "0"], ["0", "0", r"\gamma - \mu"]]
eigenvalues_0 = ["r", r"-\mu", r"\gamma - \mu"]
J1 = [
    ["-r", r"-\frac{\sigma_1 K_1}{K_1 a_1 + 1}", r"-\frac{\theta_1 K_1}{K_1 a_2 + 1}"],
    ["0", r"\frac{\sigma_2 K_1}{K_1 a_1 + 1} - \mu", "0"],
    ["0", "0", r"\gamma - \mu"],
]
eigenvalues_1 = ["-r", r"\gamma - \mu", r"-\frac{K_1 a_1 \mu + \mu - \sigma_2 K_1}{K_1 a_1 + 1}"]
J2 = [
    [
        r"\frac{r\alpha}{\alpha + \beta K_2(\gamma - \mu)}"
        r" - \frac{\theta_1 K_2(\gamma - \mu)}{\alpha + b_2 K_2(\gamma - \mu)}",
        "0",
        "0",
    ],
    ["0", r"-\frac{\theta_2 K_2(\gamma - \mu)}{\alpha + b_3 K_2(\gamma - \mu)} - \mu", "0"],
    [
        r"\frac{(\gamma - \mu)^2 \omega}{\alpha}",
        r"\frac{(\gamma - \mu)^2 \omega}{\alpha}",
        r"-\gamma + \mu",
    ],
]
eigenvalues_2 = [
    r"-\gamma + \mu",
    r"-\frac{K_2 b_3 \mu (\gamma - \mu) + K_2 \theta_2 (\gamma - \mu) + \alpha \mu}"
    r"{K_2 b_3 (\gamma - \mu) + \alpha}",
    r"-\frac{K_2^2 \theta_1 \beta (\gamma - \mu)^2 - K_2 \alpha b_2 r (\gamma - \mu)"
    r" + K_2 \theta_1 \alpha (\gamma - \mu) - \alpha^2 r}"
    r"{K_2^2 b_2 \beta (\gamma - \mu)^2 + K_2 \alpha (b_2 + \beta) (\gamma - \mu) + \alpha^2}",
]
for id, part, E, matrix, eigenvalues in [
    ("e0", 1, E0, J0, eigenvalues_0),
    ("e1", 2, E1, J1, eigenvalues_1),
    ("e2", 3, E2, J2, eigenvalues_2),
]:
    paper.record(
        f"{id}-matrix",
        f"theorem 4.2({part}), proof",
        f"All nine entries of the Jacobian at ${E.name}$.",
        check.formula(matrix, lambda E: E.jacobian, name=f"J_{{{E.name}}}", about=E),
    )
    paper.record(
        f"{id}-eigenvalues",
        f"theorem 4.2({part}), proof",
        f"The eigenvalues at ${E.name}$.",
        check.eigenvalues(eigenvalues, lambda E: E.jacobian, about=E),
    )
regrouped = (
    r"K_2^2 \theta_1 \beta (\gamma - \mu)^2 + K_2 \alpha (\gamma - \mu) (\theta_1 - b_2 r)"
    r" > \alpha^2 r"
)
paper.record(
    "thm42-proof",
    "theorem 4.2(3), proof",
    "The proof ends with the condition of the theorem, regrouped.",
    check.theorem(E2, "stable", [condition_2[0], regrouped]),
)

# Section 5: the figures

SIZES = (
    "A population's growth is the level that it keeps, on average, on the run from (1, 1, 1). "
    '"Prey" are the more numerous of the two kinds.'
)
NUMBERS = "We compare the highest points of the curves, on the run from (1, 1, 1)."
TRIPLE = "({:.2f}, {:.2f}, {:.2f})"


def averages(values):
    """The average of each population, after the first third of the run."""
    solution = run(values)
    return [solution[u][solution.t > 1000].mean() for u in model.states]


def peaks(values, after=0):
    """The highest point of each population's curve."""
    solution = run(values)
    return [solution[u][solution.t >= after].max() for u in model.states]


only_prey = check.all_of(
    check.settles(run(repaired_1), E1.at(repaired_1)),
    printed=r"With $\mu = 2$ and the other values of section 5, the solution goes to $E_1$.",
)
paper.record(
    "fig1",
    "figure 1",
    "At the listed values $E_1$ is unstable, and all three populations persist.",
    check.all_of(
        check.settles(run(base), E1.at(base)),
        printed="Susceptible prey grow, while infected prey and predators die out. The solution "
        "goes to $E_1$.",
    ),
    reading="At the values and the start listed in section 5.",
    expect="refuted",
    severity="conclusion",
    correction=only_prey,
    effect=r"With $\mu = 2$ in place of $\mu = 0.3$, all is as described.",
    explore={"mu": base["mu"], "until": 150},
)
paper.record(
    "fig1-values",
    "section 5",
    "The listed values do not make $E_1$ stable.",
    check.all_of(
        check.theorem(E1, "stable", where=base),
        printed="With these values, $E_1$ is expected to be stable.",
    ),
    expect="refuted",
    root="fig1",
    correction=check.theorem(
        E1, "stable", "mu > 5/3", given="K_1 = 10, a_1 = 0.5, sigma_2 = 1, gamma = 0.5"
    ),
    explore={"mu": base["mu"], "until": 150},
)

in_beta = model.cycles(base, "beta", (0, 8))
onset, offset, cured, _ = in_beta.equilibria
mild_fear = base | {"beta": 0.1}
paper.record(
    "fig2",
    "figure 2",
    r"$E_5$ is stable over the whole range $0 < \beta \le 0.5$.",
    check.all_of(
        rests(mild_fear),
        rests(values_2),
        check.observed(
            onset.value > 0.5,
            r"$E_5$ has no bifurcation in $0 < \beta \le 0.5$.",
            rf"Followed from $\beta = 0$, it has its first at {onset.value:.4f}.",
        ),
        printed="Figure 2(b) shows the stability of $E_5$.",
    ),
    reading=r"For all of the caption's range. We run $\beta = 0.1$ and $\beta = 0.5$.",
)
sizes_2, sizes_mild = averages(values_2), averages(mild_fear)
sizes_less = averages(base | {"beta": 0.3})
assert sizes_less[1] > sizes_less[2] and sizes_2[0] + sizes_2[1] > sizes_2[2]
paper.record(
    "fig2-sizes",
    "figure 2",
    r"At $\beta = 0.5$, predators outnumber each kind of prey, though not both together.",
    check.observed(
        sizes_2[2] > max(sizes_2[:2]),
        "The predators grow more than the prey.",
        rf"At $\beta = 0.5$ the averages of $(x_s, x_i, y)$ are {TRIPLE.format(*sizes_2)}. "
        rf"At $\beta = 0.3$ the infected prey are ahead, with {TRIPLE.format(*sizes_less)}.",
    ),
    reading=SIZES + r" The caption gives a range of $\beta$, and we take its end.",
)
paper.record(
    "fig2-food",
    "figure 2",
    "With less fear there are more prey, and more predators.",
    check.observed(
        all(mild > strong for mild, strong in zip(sizes_mild, sizes_2, strict=True)),
        "With little fear the prey can grow well, so that the predator has enough food.",
        rf"The averages of $(x_s, x_i, y)$ are {TRIPLE.format(*sizes_mild)} at $\beta = 0.1$, and "
        f"{TRIPLE.format(*sizes_2)} at 0.5.",
    ),
    reading=SIZES,
)
paper.record(
    "fig3",
    "figure 3",
    r"At $\beta = 0.6$, $E_5$ is unstable.",
    unstable(values_3, "The coexistence equilibrium becomes unstable."),
    reading=r"At $\beta = 0.6$, the value that the text gives and the end of the range that it "
    rf"studies. The caption's $\beta \geq 0.6$ holds up to $\beta = {offset.value:.3f}$.",
)

peaks_4, peaks_5 = peaks(values_4), peaks(values_5)
paper.record(
    "fig4",
    "figure 4",
    "With the lower infection rates $E_5$ is stable.",
    check.all_of(
        rests(values_4),
        printed=r"With $\sigma_1 = 1.2$ and $\sigma_2 = 0.8$, $E_5$ is asymptotically stable.",
    ),
)
paper.record(
    "fig4-sizes",
    "figure 4",
    "Infected prey do not dominate.",
    check.observed(
        peaks_4[1] < peaks_4[0],
        "Healthy prey persist, or infected prey do not dominate.",
        f"The peaks of $(x_s, x_i, y)$ are {TRIPLE.format(*peaks_4)}, and the averages "
        f"{TRIPLE.format(*averages(values_4))}.",
    ),
    reading=NUMBERS,
)
paper.record(
    "fig5",
    "figure 5",
    "With the higher infection rates $E_5$ is unstable.",
    unstable(values_5, r"With larger $\sigma_1$ and $\sigma_2$, coexistence turns unstable."),
)
paper.record(
    "fig5-sizes",
    "figure 5",
    "The infected prey peak higher than in Figure 4, and the healthy ones lower.",
    check.observed(
        peaks_5[1] > peaks_4[1] and peaks_5[0] < peaks_4[0],
        "The number of infected prey rises, which reduces the healthy prey.",
        f"The peaks of $(x_s, x_i, y)$ are now {TRIPLE.format(*peaks_5)}, and the averages "
        f"{TRIPLE.format(*averages(values_5))}. In Figure 4 the peaks are "
        f"{TRIPLE.format(*peaks_4)}.",
    ),
    reading=NUMBERS,
)

paper.record("fig6", "figure 6", "With the weaker predation $E_5$ is unstable.", unstable(values_6))
as_described = check.all_of(
    unstable(repaired_6),
    rests(repaired_7),
    printed=r"With $\sigma_2 = 0.8$ and the other values of section 5, $E_5$ is unstable at "
    r"$\theta_1 = \theta_2 = 0.1$ and stable at 0.4.",
)
setting_7 = {"theta_1": 0.4, "theta_2": 0.4, "until": 300}
paper.record(
    "fig7-switch",
    "figure 7",
    "At the listed values $E_5$ stays unstable, and the populations oscillate.",
    check.all_of(
        rests(values_7),
        printed=r"With the larger $\theta_1$ and $\theta_2$, the coexistence equilibrium changes "
        "from unstable to asymptotically stable.",
    ),
    reading=r"From $\theta_1 = \theta_2 = 0.1$ to 0.4, with the other values of section 5.",
    expect="refuted",
    severity="conclusion",
    correction=as_described,
    effect=r"With the $\sigma_2 = 0.8$ of Figure 4 in place of $\sigma_2 = 1$, Figures 6 and 7 "
    "are both as described.",
    replaces=["fig7"],
    explore=setting_7,
)
prey_6, prey_7 = averages(values_6)[:2], averages(values_7)[:2]
assert prey_6[1] > prey_6[0] and prey_7[0] > prey_7[1]
first_6, first_7 = (max(peaks(values)[:2]) for values in (values_6, values_7))
lasting_6, lasting_7 = (max(peaks(values, after=1000)[:2]) for values in (values_6, values_7))
paper.record(
    "fig7-sizes",
    "figure 7",
    "The higher curve for prey lies lower than in Figure 6, though the total rises slightly.",
    check.observed(
        max(prey_7) < max(prey_6),
        "The predator controls the prey more efficiently, which reduces the prey's greater growth.",
        f"In Figure 6 the infected prey lead, with an average of {prey_6[1]:.2f}, and in Figure 7 "
        f"the healthy prey, with {prey_7[0]:.2f}. The two together go from {sum(prey_6):.2f} to "
        f"{sum(prey_7):.2f}. The highest peak goes from {first_6:.2f} to {first_7:.2f}, and that "
        f"of the lasting oscillation from {lasting_6:.2f} to {lasting_7:.2f}.",
    ),
    reading=SIZES,
)

# Section 6: the conclusion

paper.record(
    "conclusion-fear",
    "section 6",
    "Raising fear or infection changes the stability of $E_5$.",
    decides(
        {"beta": (0.5, 0.6), "sigma_1": (0.1, 1.5), "sigma_2": (0.8, 1.2)},
        r"Larger $\beta$ and $\sigma$ affect the stability of the equilibrium.",
    ),
)
growth_6, growth_7 = growth(values_6), growth(values_7)
paper.record(
    "conclusion-predation",
    "section 6",
    "The conclusion repeats the step from Figure 6 to 7, which the listed values do not give.",
    check.observed(
        growth_7 < growth_6,
        "The simulations also show that the larger the parameters of the interaction between "
        "predator and prey, the more balanced the ecosystem.",
        f"The largest real part of an eigenvalue at $E_5$ goes from ${growth_6:.4f}$ to "
        f"${growth_7:.4f}$.",
    ),
    reading=r"$E_5$ comes nearer to stability as $\theta_1 = \theta_2$ rises from 0.1 to 0.4.",
    expect="refuted",
    root="fig7-switch",
    correction=check.all_of(
        unstable(values_7),
        rests(strong_predation),
        printed=r"Strong enough predation makes $E_5$ stable. With the other values of section 5, "
        r"$\theta_1 = \theta_2 = 0.7$ is enough, and 0.4 is not.",
    ),
    explore=setting_7,
)
paper.record(
    "conclusion-can",
    "section 6",
    "Weak predation can leave $E_5$ unstable, and stronger predation can make it stable.",
    check.all_of(
        unstable(values_6),
        rests(strong_predation),
        printed="Small interaction parameters can make the equilibrium unstable, while raising "
        "them can give better stability.",
    ),
    reading=r"For some values of $\theta_1 = \theta_2$. We try 0.1 and 0.7.",
)

# Our additions

disease_invades = r"\frac{\sigma_2 K_1}{1 + a_1 K_1} > \mu"
paper.addition(
    "e3-threshold",
    "There is one $E_3$ if the disease can invade $E_1$, and otherwise none.",
    check.all_of(
        check.theorem(E3, "exists", disease_invades, iff=True),
        check.count(model, [x_s, x_i], 1, disease_invades),
    ),
)
paper.addition(
    "e4-count",
    "There can be two equilibria of the kind $E_4$.",
    check.all_of(
        check.count(model, [x_s, y], 2, [f"{name} = {value}" for name, value in twins.items()]),
        printed=r"With $\omega = 0.1$, $\theta_1 = 2.5$ and the other values of section 5, exactly "
        "two equilibria have $x_s > 0$, $x_i = 0$ and $y > 0$.",
    ),
)
paper.addition(
    "thm42-converse",
    "Both conditions of Theorem 4.2 are necessary too.",
    check.all_of(
        check.theorem(E1, "stable", condition_1, iff=True),
        check.theorem(E2, "stable", condition_2, iff=True),
    ),
)


def per_head(m, u):
    return m.equations[u] / u


def block(m, u, v, at):
    """The Jacobian of two populations that are present and at rest."""
    growth_rates = sp.Matrix([per_head(m, u), per_head(m, v)])
    return (sp.diag(u, v) * growth_rates.jacobian([u, v])).subs(at)


def trace_and_determinant(matrix):
    return [matrix.trace(), matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]]


BLOCKS = (
    "The absent population's row of the Jacobian holds only its invasion rate. The other two "
    r"eigenvalues belong to a block with trace $T$ and determinant $\Delta$, and Routh–Hurwitz "
    "applies."
)
saturation = "(1 + a_1 x_s + b_1 x_i)"
trace_3 = (
    rf"\frac{{(a_1 \sigma_1 - b_1 \sigma_2) x_s x_i}}{{{saturation}^2}} - \frac{{r x_s}}{{K_1}}"
)
determinant_3 = (
    rf"\frac{{\sigma_2 x_s x_i}}{{{saturation}^2}}"
    rf" \left(\frac{{r b_1 x_s}}{{K_1}} + \frac{{\sigma_1}}{{{saturation}}}\right)"
)
paper.addition(
    "e3-stability",
    "$E_3$ is stable just when the predator cannot invade and a trace is negative.",
    check.all_of(
        check.formula(
            ["0", "0", r"\gamma - \mu"],
            lambda m: list(m.jacobian[2, :].subs(y, 0)),
            name=["J_{31}", "J_{32}", "J_{33}"],
            about=model,
        ),
        check.formula(
            [trace_3, determinant_3],
            lambda m: trace_and_determinant(block(m, x_s, x_i, {y: 0})),
            name=["T", r"\Delta"],
            about=model,
        ),
        check.implies([x_s > 0, x_i > 0], f"{determinant_3} > 0", about=model),
        printed=rf"$E_3 = (x_s, x_i, 0)$ is stable if and only if $\gamma < \mu$ and "
        f"${trace_3} < 0$.",
        argument=BLOCKS,
    ),
)

R0 = r"\frac{\sigma_2 x_s/(1 + a_1 x_s)}{\mu + \theta_2 y/(1 + b_3 y)}"
trace_4 = (
    r"\frac{a_2 \theta_1 x_s y}{(1 + a_2 x_s + b_2 y)^2} - \frac{r x_s}{K_1 (1 + \beta y)}"
    r" - (\gamma - \mu)"
)
slope = per_head(model, x_s).subs(no_disease).diff(x)  # at a root of A, this is A'/(x B)
paper.addition(
    "e4-stability",
    "$E_4$ is stable just when $R_0 < 1$, $A$ falls through its root, and a trace is negative.",
    check.all_of(
        check.equivalent(model.jacobian[1, 1].subs(x_i, 0) < 0, f"{R0} < 1", about=model),
        check.formula(
            [model.parse(trace_4).subs(no_disease), -(gamma - mu) * x * slope],
            lambda m: trace_and_determinant(block(m, x_s, y, no_disease)),
            name=["T", r"\Delta"],
            about=model,
        ),
        printed=rf"$E_4 = (x_s, 0, y)$ is stable if and only if ${R0} < 1$, $A'(x_s) < 0$ and "
        rf"${trace_4} < 0$. Here $A$ is the polynomial of section 4.2, with its slip mended.",
        argument=BLOCKS + r" At a root of $A$, $\Delta$ equals $-(\gamma - \mu)A'/B$.",
    ),
)

paper.addition(
    "second-hopf",
    rf"Strong fear makes $E_5$ stable again, at a second Hopf point, $\beta = {offset.value:.3f}$.",
    check.all_of(
        rests(strong_fear),
        check.observed(
            [onset.kind, offset.kind, cured.kind] == ["hopf", "hopf", "transcritical"],
            r"As $\beta$ rises, $E_5$ has two Hopf points and then meets $E_4$.",
            r"We follow every equilibrium from $\beta = 0$ to 8.",
        ),
        printed=rf"With the other values of section 5, $E_5$ is unstable for ${onset.value:.4f} < "
        rf"\beta < {offset.value:.4f}$, and then stable until the disease dies out at "
        rf"$\beta = {cured.value:.4f}$.",
    ),
    replaces=["fig3-range"],
    explore={"beta": 5, "until": 300},
)
theta = sp.Symbol("theta", positive=True)
tied = Model({u: rate.subs({theta_1: theta, theta_2: theta}) for u, rate in rates.items()})
untied = {name: value for name, value in base.items() if "theta" not in name}
in_theta = tied.cycles(untied, "theta", (0.05, 0.7))
assert check.number("0.605", in_theta.equilibria[0].value)  # as the chapter says
oscillating = [
    (base, in_beta.at(base["beta"])),
    (values_3, in_beta.at(values_3["beta"])),
    (values_5, model.cycles(base, "sigma_2", (0.7, 1.3)).at(values_5["sigma_2"])),
    (values_6, in_theta.at(values_6["theta_1"])),
    (values_7, in_theta.at(values_7["theta_1"])),
]
paper.addition(
    "cycles",
    "At the listed values of Figures 1, 3, 5, 6 and 7, the solution tends to a cycle.",
    check.all_of(
        *(check.settles(run(values), cycle) for values, (cycle,) in oscillating),
        printed="In each of the five cases, the solution from (1, 1, 1) tends to a stable cycle.",
    ),
    explore={"beta": 0.6, "until": 300},
)
paper.addition(
    "who-is-eaten",
    "Predation on infected prey steadies $E_5$, and predation on healthy prey can unsettle it.",
    check.all_of(
        rests(base | {"theta_1": 0.1}),
        unstable(base),
        rests(base | {"theta_2": 0.7}),
        printed=r"$E_5$ is unstable at the values of section 5. It is stable if $\theta_1$ falls "
        r"from 0.5 to 0.1, or if $\theta_2$ rises from 0.4 to 0.7.",
    ),
    explore={"theta_1": 0.1, "until": 600},
)
sliver = model.equilibria(base | {"theta_1": 0.1, "theta_2": 0.968})
infected_at_rest = sorted(E.point[x_i] for E in sliver if E.stable)
paper.addition(
    "two-stable",
    "An established disease can persist where a new one could not invade.",
    check.observed(
        len(infected_at_rest) == 2 and infected_at_rest[0] == 0 < infected_at_rest[1],
        r"With $\theta_1 = 0.1$, $\theta_2 = 0.968$ and the other values of section 5, both $E_4$ "
        "and an $E_5$ are stable.",
        "The stable equilibria have $x_i$ = {:.3g} and {:.3g}.".format(*infected_at_rest),
    ),
)
