"""The claims of Maisaroh, Resmawan and Rahmi (2020), in the paper's order.

A formula in quotes is as the paper prints it, unless it is called `correct` or `mended`.
"""

import sympy as sp

from ecoepi import Model, Paper, check

paper = Paper("maisaroh2020")
model = Model(
    {
        "x_S": "r*x_S*(1 - (x_S + x_I)/K) - m_1*x_S*y - beta*x_S*x_I",
        "x_I": "beta*x_S*x_I - alpha*x_I - m_2*x_I*y",
        "y": "b_1*x_S*y + b_2*x_I*y - delta*y - h*y",
    }
)
set_8 = dict(r=0.4, K=1, beta=0.1, alpha=0.2, delta=0.1, h=0.2, m_1=0.3, m_2=0.2, b_1=0.2, b_2=0.2)
set_9 = dict(r=0.3, K=14.5, beta=0.05, alpha=0.2, delta=2, h=0.63, m_1=3.03, m_2=1, b_1=0.5, b_2=2)
values_4 = set_8 | {"h": 0.01}
values_5 = set_8 | {"h": 0.01, "beta": 0.3}

# Our own values: one changed for each figure that fails, and those of our additions.
repaired_5 = set_8 | {"beta": 0.3}
repaired_6 = set_9 | {"h": 0.8}
rivals = set_8 | {"beta": 0.3, "h": 0.075, "m_2": 0.6}

x_S, x_I, y = model.states
r, K, beta, alpha, delta, h = model.symbols("r K beta alpha delta h")
m_1, m_2, b_1, b_2 = model.symbols("m_1 m_2 b_1 b_2")
g_S, g_I, g_y = (sp.expand(model.equations[u] / u) for u in model.states)

equilibria = model.equilibria()
E0 = equilibria.pick(name="E_0")
E1 = equilibria.pick(x_S, name="E_1")
E2 = equilibria.pick(x_S, y, name="E_2")
E3 = equilibria.pick(x_S, x_I, name="E_3")
E4 = equilibria.pick(x_S, x_I, y, name="E_4")

star = {"x_S^*": E4.point[x_S]}
STAR = "$x_S^*$ is the first coordinate of $E_4$. Its printed formula is judged apart."


def run(values, start, until):
    return model.simulate(values, dict(zip(model.states, start, strict=True)), until)


def setting(values, start, until):
    return values | dict(zip(("x_S", "x_I", "y"), start, strict=True)) | {"until": until}


def determinant(matrix):
    """The triple product of the rows. SymPy's `det` also simplifies, which takes minutes at E4."""
    return matrix[0, :].dot(matrix[1, :].cross(matrix[2, :]))


def discriminant(block):
    return block.trace() ** 2 - 4 * block.det()


def roots(block):
    return [(block.trace() + sign * sp.sqrt(discriminant(block))) / 2 for sign in (1, -1)]


# Abstract

five_equilibria = [
    check.count(model, [], 1),
    check.count(model, [x_S], 1),
    check.count(model, [x_S, y], 1, r"h < b_1K - \delta"),
    check.count(model, [x_S, x_I], 1, r"\alpha < \beta K"),
    check.count(model, [x_S, x_I, y], 1, E4.exists_if),
    check.count(model, [x_I], 0),
    check.count(model, [y], 0),
    check.count(model, [x_I, y], 0),
]
none_without_predator = check.count(model, [x_S, x_I], 0)
with_E3 = check.all_of(
    *five_equilibria,
    printed=r"There are five: add $E_3$, where only the predator is extinct. It exists if "
    r"$\alpha < \beta K$.",
)
paper.record(
    "abstract-count",
    "abstract",
    "The model has five equilibria, as section 3.2 also says.",
    check.all_of(*five_equilibria, printed="The model has five equilibria."),
    reading="Five formulas, each an equilibrium at the values where it exists.",
)
paper.record(
    "abstract-list",
    "abstract",
    "The list of five equilibria names only four. Add $E_3$, where only the predator is extinct.",
    check.all_of(none_without_predator, printed="The five are $E_0$, $E_1$, $E_2$ and $E_4$."),
    reading="The abstract names each point by who is extinct, and the list is meant to be whole.",
    expect="refuted",
    severity="misprint",
    correction=with_E3,
)

rare = [x_S < K / 8, x_I < K / 8, beta * x_I < r / 8, m_1 * y < r / 8]
starvation = [
    check.implies(beta * x_S < alpha / 2, g_I < -alpha / 2),
    check.implies(b_1 * x_S + b_2 * x_I < delta, g_y < -h),
    check.implies(rare, g_S > r / 2),
]
COMPARISON = (
    r"By comparison with exponentials, $x_S \to 0$ would force $x_I \to 0$, then $y \to 0$, and "
    "then growth of $x_S$, which is a contradiction."
)
SOME_PREY = "The start has $x_S > 0$. A population dies out when it tends to zero."
paper.record(
    "abstract-extinction",
    "abstract",
    "Total extinction is never reached, as section 4 also says.",
    check.all_of(*starvation, printed="Total extinction is never attained.", argument=COMPARISON),
    reading=SOME_PREY,
)
paper.record(
    "abstract-conditional",
    "abstract",
    "Each of $E_1$ to $E_4$ is stable for some values, and unstable for others.",
    check.all_of(
        check.theorem(E1, "stable", where=set_8),
        check.theorem(E1, "unstable", where=values_4),
        check.theorem(E2, "stable", where=values_4),
        check.theorem(E2, "unstable", where=repaired_6),
        check.theorem(E3, "stable", where=repaired_5),
        check.theorem(E3, "unstable", where=values_5),
        check.theorem(E4, "stable", where=repaired_6),
        check.theorem(E4, "unstable", where=set_9 | {"h": 2}),
        printed="The other four equilibria are conditionally stable.",
    ),
)

# Sections 1 and 3.1

type_one = check.all_of(
    check.formula(
        ["m_1 x_S", "m_2 x_I"],
        lambda m: [-m.jacobian[0, 2], -m.jacobian[1, 2]],
        name=[r"-\partial \dot x_S / \partial y", r"-\partial \dot x_I / \partial y"],
        about=model,
    ),
    printed="The functional response is of Holling type I.",
)
paper.record("intro-holling", "section 1", "The response is of Holling type I.", type_one)

(h_disease,) = sp.solve(E2.jacobian[1, 1], h)
(h_predator,) = sp.solve(E3.jacobian[2, 2], h)
paper.record(
    "intro-harvest",
    "section 1",
    "The harvest rate decides whether $E_2$ exists, and whether $E_2$ and $E_3$ are stable.",
    check.all_of(
        check.theorem(E2, "exists", h < b_1 * K - delta, iff=True),
        check.theorem(E2, "stable", h < h_disease, iff=True),
        check.theorem(E3, "stable", h > h_predator, iff=True),
        printed="Existence and stability depend strongly on the size of the harvest.",
    ),
    reading="They change as $h$ passes a threshold.",
)

rates = model.equations
paper.record(
    "assumptions",
    "section 3.1",
    "Equation (1) agrees with assumptions 1, 2 and 4 to 7.",
    check.all_of(
        check.formula("r x_S (1 - x_S/K)", rates[x_S].subs({x_I: 0, y: 0}), name=r"\dot x_S"),
        check.formula(
            ["-x_S x_I", "x_S x_I"],
            [rates[x_S].diff(beta), rates[x_I].diff(beta)],
            name=r"\partial_\beta (\dot x_S, \dot x_I)",
        ),
        check.formula("-x_I", rates[x_I].diff(alpha), name=r"\partial_\alpha \dot x_I"),
        check.formula("-y", rates[y].diff(delta), name=r"\partial_\delta \dot y"),
        check.formula("-y", rates[y].diff(h), name=r"\partial_h \dot y"),
        check.formula(
            [0, 0, 0],
            [rates[u].subs(u, 0) for u in model.states],
            name=r"\text{the rates of absent populations}",
        ),
        printed="Infected prey do not recover. Susceptible prey grow logistically. Infection is "
        "bilinear. Infected prey and predators die naturally. The harvest is proportional. There "
        "is no migration.",
    ),
    reading="With no migration, a population that is absent stays absent.",
    replaces=[f"assumption{n}" for n in (1, 2, 4, 5, 6, 7)],
)
paper.record(
    "assumption3",
    "section 3.1, assumption 3",
    "For Holling type II, read type I, as in the introduction and in equation (1).",
    check.contradicted("The functional response is of Holling type II.", by=type_one),
    expect="refuted",
    severity="misprint",
)

# Section 3.2: the equilibria

for id, E, point in [
    ("e0", E0, ["0", "0", "0"]),
    ("e1", E1, ["K", "0", "0"]),
    (
        "e2",
        E2,
        [r"\frac{\delta+h}{b_1}", "0", r"\frac{r\left(1-\frac{\delta+h}{b_1K}\right)}{m_1}"],
    ),
    ("e3", E3, [r"\frac{\alpha}{\beta}", r"\frac{r(\beta K - \alpha)}{\beta(r + \beta K)}", "0"]),
]:
    paper.record(
        id,
        "section 3.2",
        f"The coordinates of ${E.name}$.",
        check.formula(point, lambda E: E.point, name=E.name, about=E),
    )
paper.record(
    "e4",
    "section 3.2",
    "The second and third coordinates of $E_4$, in terms of the first.",
    check.formula(
        ["x_S^*", r"\frac{\delta + h - b_1 x_S^*}{b_2}", r"\frac{\beta x_S^* - \alpha}{m_2}"],
        lambda E: E.point,
        name="E_4",
        where=star,
        about=E4,
    ),
    reading=STAR,
)

top = r"rm_2(\delta + h) + Km_2\beta(\delta + h) - (rKb_2m_2 + Kb_2m_2\alpha)"
top_mended = r"rm_2(\delta + h) + Km_2\beta(\delta + h) - (rKb_2m_2 + Kb_2m_1\alpha)"
bottom = r"rb_1m_2 + Km_2b_1 - (rb_2m_2 + Kb_2m_1\beta)"
bottom_mended = r"rb_1m_2 + Km_2b_1\beta - (rb_2m_2 + Kb_2m_1\beta)"
paper.record(
    "e4-susceptible",
    "section 3.2, the numerator of $x_S^*$",
    "The last term in the numerator of $x_S^*$ has $m_2$ for $m_1$.",
    check.formula(
        top, lambda E: E.point[x_S] * model.parse(bottom_mended), correct=top_mended, about=E4
    ),
    expect="refuted",
    severity="formula",
    effect="It moves all three coordinates of $E_4$.",
)
paper.record(
    "e4-denominator",
    "section 3.2, the denominator of $x_S^*$",
    r"The second term in the denominator of $x_S^*$ lacks a factor $\beta$.",
    check.formula(
        bottom, lambda E: model.parse(top_mended) / E.point[x_S], correct=bottom_mended, about=E4
    ),
    expect="refuted",
    severity="formula",
    effect="It moves all three coordinates of $E_4$.",
)

paper.record(
    "thm1-i",
    "theorem 1(i)",
    "The condition for $E_2$ to exist.",
    check.theorem(E2, "exists", r"h < b_1K - \delta"),
)
paper.record(
    "thm1-ii",
    "theorem 1(ii)",
    "The condition for $E_3$ to exist.",
    check.theorem(E3, "exists", r"\alpha < \beta K"),
)
between = ["x_S^* > 0", r"\frac{\alpha}{\beta} < x_S^* < \frac{\delta + h}{b_1}"]
paper.record(
    "thm1-iii",
    "theorem 1(iii)",
    "The condition for $E_4$ to exist.",
    check.theorem(E4, "exists", between, where=star),
    reading=STAR,
)

# Equation 2: the Jacobian

jacobian = {
    (1, 1): r"r - \frac{2rx_S}{K} - \frac{rx_I}{K} - m_1y - \beta x_I",
    (1, 2): r"\frac{rx_S}{K} - \beta x_S",
    (1, 3): "-m_1x_S",
    (2, 1): r"\beta x_I",
    (2, 2): r"\beta x_S - \alpha - m_2y",
    (2, 3): "-m_2x_S",
    (3, 1): "b_1y",
    (3, 2): "b_2y",
    (3, 3): r"b_1x_S + b_2x_I - \delta - h",
}


def entries(*places, correct=None):
    return check.formula(
        [jacobian[place] for place in places],
        lambda m: [m.jacobian[i - 1, j - 1] for i, j in places],
        name=[f"J_{{{i},{j}}}" for i, j in places],
        correct=correct,
        about=model,
    )


paper.record(
    "eq2-sign",
    "equation 2",
    "In entry (1,2) of the Jacobian, the term $r x_S/K$ lacks its minus sign.",
    entries((1, 2), correct=[r"-\frac{rx_S}{K} - \beta x_S"]),
    expect="refuted",
    severity="formula",
    effect="Matrices (4) to (7) have the right sign.",
)
paper.record(
    "eq2-jacobian",
    "equation 2",
    "Entry (2,3) of the Jacobian has $x_S$ for $x_I$.",
    entries((2, 3), correct=["-m_2x_I"]),
    expect="refuted",
    severity="formula",
    effect="Matrices (4) to (7) have this entry right.",
)
paper.record(
    "eq2-others",
    "equation 2",
    "The other seven entries of the Jacobian.",
    entries((1, 1), (1, 3), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3)),
)

# Theorems 2 and 3

paper.record(
    "thm2",
    "theorem 2",
    "$E_0$ is always a saddle, as the abstract also says.",
    check.theorem(E0, "saddle"),
    replaces=["abstract-saddle"],
)
J0 = [["r", "0", "0"], ["0", r"-\alpha", "0"], ["0", "0", r"-(\delta + h)"]]
paper.record(
    "eq3-matrix",
    "equation 3",
    "All nine entries of $J(E_0)$.",
    check.formula(J0, lambda E: E.jacobian, name="J(E_0)", about=E0),
)
paper.record(
    "eq3-eigenvalues",
    "equation 3",
    "The eigenvalues at $E_0$.",
    check.eigenvalues(["r", r"-\alpha", r"-(\delta + h)"], E0.jacobian, about=E0),
)

small_capacity = r"K < \min \left\{ \frac{\alpha}{\beta}, \frac{\delta+h}{b_1} \right\}"
paper.record(
    "thm3",
    "theorem 3",
    "The condition for $E_1$ to be stable.",
    check.theorem(E1, "stable", small_capacity),
)
J1 = [
    ["-r", r"-K\beta - r", "-m_1 K"],
    ["0", r"K\beta - \alpha", "0"],
    ["0", "0", r"Kb_1 - \delta - h"],
]
paper.record(
    "eq4-matrix",
    "equation 4",
    "All nine entries of $J(E_1)$.",
    check.formula(J1, lambda E: E.jacobian, name="J(E_1)", about=E1),
)
paper.record(
    "eq4-eigenvalues",
    "equation 4",
    "The eigenvalues at $E_1$.",
    check.eigenvalues(["-r", r"K\beta - \alpha", r"Kb_1 - \delta - h"], E1.jacobian, about=E1),
)

# Theorem 4

printed_4 = {
    "eta_1": r"K\alpha b_1 + Krb_1 m_2",
    "eta_2": r"K\beta \delta m_1 + K\beta m_1 h + \delta r m_2 + h r m_2",
    "D_1": r"\left( \frac{r(\delta+h)}{Kb_1} \right)^2"
    r" - 4 \left( \frac{r(\delta+h)(Kb_1 - (\delta+h))}{Kb_1} \right)",
}
mended_4 = printed_4 | {"eta_1": r"K\alpha b_1 m_1 + Krb_1 m_2"}
ETA = r"$\eta_2 - \eta_1$ is $K m_1 b_1$ times entry (2,2) of $J(E_2)$, as in equation (5)."
paper.record(
    "eta1",
    "theorem 4",
    r"The first term of $\eta_1$ lacks a factor $m_1$.",
    check.formula(
        printed_4["eta_1"],
        lambda E: model.parse(printed_4["eta_2"]) - K * m_1 * b_1 * E.jacobian[1, 1],
        name=r"\eta_1",
        correct=mended_4["eta_1"],
        about=E2,
    ),
    reading=ETA,
    expect="refuted",
    severity="formula",
    effect="As printed, the theorem can miss a disease that invades.",
)
paper.record(
    "eta2",
    "theorem 4",
    r"The quantity $\eta_2$.",
    check.formula(
        printed_4["eta_2"],
        lambda E: model.parse(mended_4["eta_1"]) + K * m_1 * b_1 * E.jacobian[1, 1],
        name=r"\eta_2",
        about=E2,
    ),
    reading=ETA,
)
paper.record(
    "d1",
    "theorem 4",
    "The discriminant $D_1$.",
    check.formula(
        printed_4["D_1"], lambda E: discriminant(E.jacobian[::2, ::2]), name="D_1", about=E2
    ),
)
enough_prey = r"K > \frac{\delta+h}{b_1}"
for part, case in {"i": ["D_1 < 0"], "ii": [r"D_1 \geq 0", enough_prey]}.items():
    condition = [r"\eta_1 > \eta_2", *case]
    paper.record(
        f"thm4-{part}",
        f"theorem 4({part})",
        r"With the printed $\eta_1$, it can call an unstable $E_2$ stable.",
        check.theorem(E2, "stable", condition, where=printed_4),
        expect="refuted",
        root="eta1",
        correction=check.theorem(E2, "stable", condition, where=mended_4),
    )

paper.record(
    "eq5-corner",
    "equation 5",
    "Entry (1,1) of $J(E_2)$ has a small $k$ for $K$.",
    check.formula(
        r"-\frac{r(\delta+h)}{b_1 k}",
        lambda E: E.jacobian[0, 0],
        name="J_{1,1}",
        correct=r"-\frac{r(\delta+h)}{b_1 K}",
        about=E2,
    ),
    expect="refuted",
    severity="misprint",
    copy_doubt=True,
)
J2 = [
    [
        r"-\frac{r(\delta+h)}{b_1 K}",  # mended: see the record above
        r"-\frac{(\delta+h)(K\beta+r)}{Kb_1}",
        r"-\frac{m_1(\delta+h)}{b_1}",
    ],
    ["0", r"-\left( \frac{\eta_1 - \eta_2}{Km_1 b_1} \right)", "0"],
    [r"\frac{r(Kb_1 - \delta - h)}{Km_1}", r"\frac{r(Kb_1 - \delta - h)b_2}{Km_1 b_1}", "0"],
]
as_printed, as_mended = (
    check.formula(J2, lambda E: E.jacobian, name="J(E_2)", where=etas, about=E2)
    for etas in (printed_4, mended_4)
)
paper.record(
    "eq5-matrix",
    "equation 5",
    r"Entry (2,2) of $J(E_2)$ inherits the slip in $\eta_1$.",
    as_printed,
    reading="The $k$ in entry (1,1) is $K$.",
    expect="refuted",
    root="eta1",
    correction=check.all_of(as_mended, printed=r"The same, with $\eta_1$ mended."),
)
lambda_1 = r"-\frac{\eta_1 - \eta_2}{Km_1 b_1}"
as_printed, as_mended = (
    check.formula(lambda_1, lambda E: E.jacobian[1, 1], name=r"\lambda_1", where=etas, about=E2)
    for etas in (printed_4, mended_4)
)
paper.record(
    "eq5-lambda1",
    "equation 5",
    r"The eigenvalue $\lambda_1$ at $E_2$ inherits the slip in $\eta_1$.",
    as_printed,
    expect="refuted",
    root="eta1",
    correction=as_mended,
)
PAIR = [r"\lambda_2", r"\lambda_3"]
pair = [
    r"\frac{1}{2} \left( -\frac{r(\delta+h)}{b_1 K} + \sqrt{D_1} \right)",
    r"\frac{1}{2} \left( -\frac{r(\delta+h)}{b_1 K} - \sqrt{D_1} \right)",
]
paper.record(
    "eq5-pair",
    "equation 5",
    "The other two eigenvalues at $E_2$.",
    check.formula(
        pair, lambda E: roots(E.jacobian[::2, ::2]), name=PAIR, where=printed_4, about=E2
    ),
)
paper.record(
    "thm4-proof",
    "theorem 4, proof",
    "A real pair of eigenvalues is negative just when $E_2$ exists.",
    check.equivalent(
        [r"\lambda_2 < 0", r"\lambda_3 < 0"],
        enough_prey,
        given=r"D_1 \geq 0",
        where=printed_4 | {"lambda_2": pair[0], "lambda_3": pair[1]},
        about=model,
    ),
    reading="The proof says that this condition must be met, and then that it gives stability.",
)

# Theorem 5

printed_5 = {
    "xi_1": r"K\alpha b_1 \beta + \alpha r b_1 + K\beta b_2 r",
    "xi_2": r"K\beta^2 \delta + K\beta^2 r b_2 + \alpha r b_2 + \beta \delta r + \beta h r",
    "D_2": r"\left( \frac{r\alpha}{\beta K} \right)^2"
    r" - 4 \left( \frac{\alpha r (K\beta + r(K\beta - \alpha))}{K\beta (K\beta + r)} \right)",
}
mended_5 = printed_5 | {
    "xi_2": r"K\beta^2 \delta + K\beta^2 h + \alpha r b_2 + \beta \delta r + \beta h r",
    "D_2": r"\left( \frac{r\alpha}{\beta K} \right)^2"
    r" - 4 \left( \frac{\alpha r (K\beta + r)(K\beta - \alpha)}{K\beta (K\beta + r)} \right)",
}
XI = r"$\xi_1 - \xi_2$ is $\beta(K\beta + r)$ times entry (3,3) of $J(E_3)$, as in equation (6)."
paper.record(
    "xi1",
    "theorem 5",
    r"The quantity $\xi_1$.",
    check.formula(
        printed_5["xi_1"],
        lambda E: model.parse(mended_5["xi_2"]) + beta * (K * beta + r) * E.jacobian[2, 2],
        name=r"\xi_1",
        about=E3,
    ),
    reading=XI,
)
paper.record(
    "xi2",
    "theorem 5",
    r"The second term of $\xi_2$ has $r b_2$ where the harvest rate $h$ belongs.",
    check.formula(
        printed_5["xi_2"],
        lambda E: model.parse(printed_5["xi_1"]) - beta * (K * beta + r) * E.jacobian[2, 2],
        name=r"\xi_2",
        correct=mended_5["xi_2"],
        about=E3,
    ),
    reading=XI,
    expect="refuted",
    severity="formula",
    effect="It moves the point at which the predator can invade $E_3$.",
)
paper.record(
    "d2",
    "theorem 5",
    "A bracket is misplaced in the discriminant $D_2$.",
    check.formula(
        printed_5["D_2"],
        lambda E: discriminant(E.jacobian[:2, :2]),
        name="D_2",
        correct=mended_5["D_2"],
        about=E3,
    ),
    expect="refuted",
    severity="formula",
    effect="It changes two eigenvalues, but not the test of stability.",
)
enough_hosts = r"K > \frac{\alpha}{\beta}"
paper.record(
    "thm5-i",
    "theorem 5(i)",
    r"For $\xi_1 > \xi_2$, read $\xi_1 < \xi_2$, as in the proof.",
    check.theorem(E3, "stable", [r"\xi_1 > \xi_2", "D_2 < 0"], where=printed_5),
    expect="refuted",
    severity="conclusion",
    correction=check.theorem(E3, "stable", [r"\xi_1 < \xi_2", "D_2 < 0"], where=mended_5),
    effect="As printed, the theorem calls $E_3$ stable when the predator can invade it.",
)
real_pair = [r"D_2 \geq 0", enough_hosts]
paper.record(
    "thm5-ii",
    "theorem 5(ii)",
    "It has the same reversed inequality.",
    check.theorem(E3, "stable", [r"\xi_1 > \xi_2", *real_pair], where=printed_5),
    expect="refuted",
    root="thm5-i",
    correction=check.theorem(E3, "stable", [r"\xi_1 < \xi_2", *real_pair], where=mended_5),
)
# The chapter shows that the inequality alone is enough to make the theorem false.
backwards = check.theorem(E3, "stable", r"\xi_1 > \xi_2", where=mended_5)
assert backwards.verdict == "refuted"

J3 = [
    [
        r"-\frac{r\alpha}{\beta K}",
        r"-\frac{\alpha(K\beta+r)}{K\beta}",
        r"-\frac{m_1\alpha}{\beta}",
    ],
    [r"\frac{r(K\beta-\alpha)}{K\beta+r}", "0", r"-\frac{r(K\beta-\alpha)m_2}{\beta(K\beta+r)}"],
    ["0", "0", r"\frac{\xi_1-\xi_2}{\beta(K\beta+r)}"],
]
as_printed, as_mended = (
    check.formula(J3, lambda E: E.jacobian, name="J(E_3)", where=xis, about=E3)
    for xis in (printed_5, mended_5)
)
paper.record(
    "eq6-matrix",
    "equation 6",
    r"Entry (3,3) of $J(E_3)$ inherits the slip in $\xi_2$.",
    as_printed,
    expect="refuted",
    root="xi2",
    correction=check.all_of(as_mended, printed=r"The same, with $\xi_2$ mended."),
)
lambda_1 = r"\frac{\xi_1-\xi_2}{\beta(K\beta+r)}"
as_printed, as_mended = (
    check.formula(lambda_1, lambda E: E.jacobian[2, 2], name=r"\lambda_1", where=xis, about=E3)
    for xis in (printed_5, mended_5)
)
paper.record(
    "eq6-lambda1",
    "equation 6",
    r"The eigenvalue $\lambda_1$ at $E_3$ inherits the slip in $\xi_2$.",
    as_printed,
    expect="refuted",
    root="xi2",
    correction=as_mended,
)
pair = [
    r"-\frac{1}{2}\left(\frac{r\alpha}{\beta K} - \sqrt{D_2}\right)",
    r"-\frac{1}{2}\left(\frac{r\alpha}{\beta K} + \sqrt{D_2}\right)",
]
as_printed, as_mended = (
    check.formula(pair, lambda E: roots(E.jacobian[:2, :2]), name=PAIR, where=D, about=E3)
    for D in (printed_5, mended_5)
)
paper.record(
    "eq6-pair",
    "equation 6",
    "The other two eigenvalues at $E_3$ inherit the slip in $D_2$.",
    as_printed,
    expect="refuted",
    root="d2",
    correction=as_mended,
)
paper.record(
    "thm5-step",
    "theorem 5, proof",
    "A real pair of eigenvalues is negative when $E_3$ exists.",
    check.implies(
        real_pair,
        [r"\lambda_2 < 0", r"\lambda_3 < 0"],
        where=printed_5 | {"lambda_2": pair[0], "lambda_3": pair[1]},
        about=model,
    ),
)
as_in_proof = [r"\xi_1 < \xi_2", rf"D_2 < 0 or (D_2 \geq 0 and {enough_hosts})"]
paper.record(
    "thm5-proof",
    "theorem 5, proof",
    r"The version in the proof, with $\xi_1 < \xi_2$, inherits the slip in $\xi_2$.",
    check.theorem(E3, "stable", as_in_proof, where=printed_5),
    expect="refuted",
    root="xi2",
    correction=check.theorem(E3, "stable", as_in_proof, where=mended_5),
)

# Theorem 6

printed_6 = star | {
    "K_1": r"\frac{m_1 b_2 x_S^*(\beta x_S^* - \alpha)}{m_2}"
    r" + \frac{\beta x_S^*(r + \beta K)(\delta + h - b_1 x_S^*)}{K b_2}"
    r" + (\delta + h - b_1 x_S^*)(\beta x_S^* - \alpha)",
    "K_2": r"\frac{m_1 \beta x_S^*(\beta x_S^* - \alpha)(\delta + h - b_1 x_S^*)}{m_2}"
    r" + \frac{r x_S^*(\beta x_S^* - \alpha)(\delta + h - b_1 x_S^*)}{K}"
    r" - \frac{b_1 x_S^*(r + \beta K)(\delta + h - b_1 x_S^*)(\beta x_S^* - \alpha)}{K b_2}",
}
mended_6 = printed_6 | {"K_1": printed_6["K_1"].replace("m_1 b_2", "m_1 b_1")}
paper.record(
    "k1",
    "theorem 6",
    "The first term of $K_1$ has $b_2$ for $b_1$.",
    check.formula(
        printed_6["K_1"],
        lambda E: sum(E.jacobian.minor(i, i) for i in range(3)),
        name="K_1",
        correct=mended_6["K_1"],
        where=star,
        about=E4,
    ),
    reading=STAR,
    expect="refuted",
    severity="formula",
    effect="It moves the point at which $E_4$ gives way to oscillations.",
)
paper.record(
    "k2",
    "theorem 6",
    "The coefficient $K_2$.",
    check.formula(
        printed_6["K_2"], lambda E: -determinant(E.jacobian), name="K_2", where=star, about=E4
    ),
    reading=STAR,
)
routh_hurwitz = r"0 < K_2 < \frac{r x_S^* K_1}{K}"
theorem_6 = check.theorem(E4, "stable", routh_hurwitz, where=mended_6)
paper.record(
    "thm6-label",
    "theorem 6",
    "For $E_3$, read $E_4$, as in the proof.",
    check.theorem(E3, "stable", routh_hurwitz, where=printed_6),
    reading=STAR,
    expect="refuted",
    severity="misprint",
    correction=theorem_6,
)
# The chapter shows that the label alone is enough to make the theorem false.
mislabelled = check.theorem(E3, "stable", routh_hurwitz, where=mended_6)
assert mislabelled.verdict == "refuted"

J4 = [
    [r"-\frac{r x_S^*}{K}", r"-\frac{x_S^*}{K}(r + \beta K)", r"-\frac{m_1 x_S^*}{b_2}"],
    [r"\frac{\beta(\delta+h-b_1 x_S^*)}{b_2}", "0", r"-\frac{m_2(\delta+h-b_1 x_S^*)}{b_2}"],
    [r"\frac{b_1(\beta x_S^* - \alpha)}{m_2}", r"\frac{b_2(\beta x_S^* - \alpha)}{m_2}", "0"],
]
J4_mended = [[*J4[0][:2], "-m_1 x_S^*"], *J4[1:]]
paper.record(
    "eq7-matrix",
    "equation 7",
    "Entry (1,3) of $J(E_4)$ should not be divided by $b_2$.",
    check.formula(J4, lambda E: E.jacobian, name="J(E_4)", correct=J4_mended, where=star, about=E4),
    reading=STAR,
    expect="refuted",
    severity="formula",
    effect="The printed $K_2$ follows from the right entry.",
)
z = sp.Symbol("lambda", real=True)
as_printed, as_mended = (
    check.formula(
        r"\lambda^3 + \frac{r x_S^*}{K} \lambda^2 + K_1 \lambda + K_2",
        lambda E: determinant(z * sp.eye(3) - E.jacobian),
        name=r"P(\lambda)",
        where=coefficients,
        about=E4,
    )
    for coefficients in (printed_6, mended_6)
)
paper.record(
    "eq7-polynomial",
    "equation 7",
    "The characteristic polynomial inherits the slip in $K_1$.",
    as_printed,
    reading=STAR,
    expect="refuted",
    root="k1",
    correction=as_mended,
)
paper.record(
    "thm6",
    "theorem 6, proof",
    "With the printed $K_1$, the condition can call an unstable $E_4$ stable.",
    check.theorem(E4, "stable", routh_hurwitz, where=printed_6),
    reading=STAR,
    expect="refuted",
    root="k1",
    correction=theorem_6,
)

# Section 3.3: the figures. The paper gives no starts, so those are ours.

paper.record(
    "fig2",
    "figure 2",
    "At the values (8), $E_0$ is a saddle.",
    check.theorem(E0, "saddle", where=set_8),
)
starts = [(0.5, 0.3, 0.4), (0.9, 0.5, 0.15)]
paper.record(
    "fig3",
    "figure 3",
    "The values (8) meet Theorem 3, and solutions tend to $E_1$.",
    check.all_of(
        check.implies([], small_capacity, where=set_8, about=model),
        check.settles([run(set_8, start, 100) for start in starts], E1.at(set_8)),
        printed="With (8), $E_1$ is stable by Theorem 3, and only susceptible prey remain.",
    ),
)
paper.record(
    "fig4",
    "figure 4",
    "With $h = 0.01$ the values meet Theorem 4, and solutions tend to $E_2$.",
    check.all_of(
        check.implies([], [r"\eta_1 > \eta_2", "D_1 < 0"], where=printed_4 | values_4, about=model),
        check.settles([run(values_4, start, 120) for start in starts], E2.at(values_4)),
        printed="With $h$ lowered to 0.01 the condition of Theorem 4 is met, and solutions near "
        "$E_2$ tend to it.",
    ),
)

start_5 = (0.7, 0.25, 0.02)
as_described = check.settles(run(repaired_5, start_5, 250), E3.at(repaired_5))
assert check.settles(run(values_5, start_5, 250), E2.at(values_5))
paper.record(
    "fig5-text",
    "section 3.3",
    r"With $\beta = 0.3$ and the harvest rate of (8), solutions tend to $E_3$.",
    check.all_of(
        as_described,
        printed=r"When $\beta$ rises to 0.3, $E_3$ is stable and nearby solutions converge to it.",
    ),
    reading="The paragraph gives no $h$. We take the $h = 0.2$ of (8), and not the caption's.",
    explore=setting(repaired_5, start_5, 250),
)
paper.record(
    "fig5-caption",
    "figure 5",
    "At the caption's values, $E_3$ is unstable and the solution goes to $E_2$.",
    check.all_of(
        check.settles(run(values_5, start_5, 250), E3.at(values_5)),
        printed=r"A simulation around $E_3$, with the values (8), $h = 0.01$ and $\beta = 0.3$.",
    ),
    reading="Solutions near $E_3$ converge to it, as the text says of this figure.",
    expect="refuted",
    severity="conclusion",
    correction=check.all_of(
        as_described, printed=r"A simulation around $E_3$, with the values (8) and $\beta = 0.3$."
    ),
    effect="With the $h = 0.2$ of (8) in place of $h = 0.01$, all is as described.",
    replaces=["fig5-theorem"],
    explore=setting(values_5, start_5, 250),
)

start_6 = (5, 0.3, 0.05)
(onset,) = sp.solve(E4.point[x_I], h)
spiral = check.settles(run(repaired_6, start_6, 1500), E4.at(repaired_6))
paper.record(
    "fig6-coexistence",
    "figure 6",
    "At the values (9), $E_4$ does not exist, and the disease slowly dies out.",
    check.all_of(
        check.theorem(E4, "exists", where=set_9),
        printed="With (9), solutions oscillate towards $E_4$, and from a start near it all "
        "populations persist.",
    ),
    expect="refuted",
    severity="conclusion",
    correction=check.all_of(
        spiral, printed="With a larger $h$, such as our 0.8, they oscillate towards $E_4$."
    ),
    effect=f"Coexistence needs $h > {float(model.substitute(onset, set_9)):.5f}$, just above the "
    "printed 0.63.",
    replaces=["fig6-theorem"],
    explore=setting(set_9, start_6, 600),
)
paper.record(
    "fig6-label",
    "figure 6, caption",
    "For $E_3$, read $E_4$, as in the text.",
    check.all_of(
        check.settles(run(set_9, start_6, 600), E3.at(set_9)),
        printed="A simulation around $E_3$, with the values (9).",
    ),
    reading="As in Figures 3 to 5, the caption names the point that solutions are said to reach.",
    expect="refuted",
    severity="misprint",
    correction=check.all_of(
        spiral, printed="A simulation around $E_4$. (That point also needs a larger $h$.)"
    ),
    explore=setting(set_9, start_6, 600),
)

# Section 4: the conclusion

paper.record(
    "conclusion-count",
    "section 4",
    "For four equilibria, read five: add $E_3$, where only the predator is extinct.",
    check.all_of(none_without_predator, printed="There are four: $E_0$, $E_1$, $E_2$ and $E_4$."),
    reading="The conclusion names each point by who is extinct.",
    expect="refuted",
    severity="misprint",
    correction=with_E3,
)
paper.record(
    "conclusion-susceptible",
    "section 4",
    "Only the susceptible prey are safe from extinction, as section 3.3 also says.",
    check.all_of(
        *starvation,
        check.possible(E1.stable_if, about=E1),
        printed="Susceptible prey are the only population that cannot die out.",
        argument=COMPARISON + " The other two die out near a stable $E_1$.",
    ),
    reading=SOME_PREY,
)
paper.record(
    "conclusion-disease-free",
    "section 4",
    "Predator and prey can persist while the disease ends.",
    check.all_of(
        check.possible(E2.stable_if, about=E2),
        printed="There are conditions under which predator and prey persist and the disease ends.",
    ),
)

# Our additions

for theorem, E, condition, definitions in [
    ("Theorem 3", E1, small_capacity, None),
    ("the corrected Theorem 4", E2, r"\eta_1 > \eta_2", mended_4),
    ("the corrected Theorem 5", E3, r"\xi_1 < \xi_2", mended_5),
    ("the corrected Theorem 6", E4, routh_hurwitz, mended_6),
]:
    paper.addition(
        f"exact-e{E.name[-1]}",
        f"The condition of {theorem} is necessary and sufficient.",
        check.theorem(E, "stable", condition, iff=True, where=definitions),
    )
paper.addition(
    "global-e1",
    "Under the condition of Theorem 3, $E_1$ is globally stable.",
    check.theorem(E1, "globally stable", [r"\beta K < \alpha", r"b_1 K < \delta + h"]),
)

# Two weighted sums of the growth rates per head, and Volterra's function, bring every start to E2.
shorthand = mended_4 | mended_5 | {"Delta": bottom_mended}
power = b_1 * (K * beta + r) - b_2 * r
weights = [
    sp.Matrix([-K * m_2 * b_1, K * m_1 * b_1, -(K * beta * m_1 + r * m_2)]),
    sp.Matrix([-K * beta * b_2, power, -beta * (K * beta + r)]),
]
prey_gap, predator_gap = x_S - E2.point[x_S], y - E2.point[y]
leak = x_I * (m_1 * b_2 / b_1 * predator_gap - (beta + r / K) * prey_gap)
epsilon, mu = sp.symbols("epsilon mu", positive=True)
total, total_rate = x_S + x_I + epsilon * y, rates[x_S] + rates[x_I] + epsilon * rates[y]
paper.addition(
    "global-e2",
    "A stable $E_2$ is globally stable if $E_3$ is absent or the predator can invade it.",
    check.all_of(
        check.implies(
            [epsilon * b_1 <= m_1, epsilon * b_2 <= m_2, mu <= alpha, mu <= delta],
            total_rate <= K * (r + mu) ** 2 / (4 * r) - mu * total,
        ),
        check.formula(
            [r"\eta_2 - \eta_1 + \Delta x_I", r"\xi_2 - \xi_1 - \Delta y"],
            [w.dot([g_S, g_I, g_y]) for w in weights],
            name=[sp.latex(w.dot(sp.symbols("g_S g_I g_y"))) for w in weights],
            where=shorthand,
            about=model,
        ),
        check.implies(
            [enough_prey, r"\beta K \le \alpha or \xi_1 > \xi_2", r"\Delta > 0"],
            [power > 0, r"\xi_1 > \xi_2"],
            where=shorthand,
            about=model,
        ),
        check.formula(
            leak - r / K * prey_gap**2,
            prey_gap * g_S + m_1 / b_1 * predator_gap * g_y,
            name=r"\dot V",
        ),
        check.theorem(E2, "stable", r"\eta_1 > \eta_2", where=mended_4),
        printed=r"With $\eta_1$ and $\xi_2$ mended: if $h < K b_1 - \delta$ and $\eta_1 > \eta_2$, "
        r"and either $K\beta \le \alpha$ or $\xi_1 > \xi_2$, then $E_2$ is globally stable.",
        argument=r"By comparison, $x_S + x_I + \epsilon y$ is bounded. Write $g_S$, $g_I$ and "
        r"$g_y$ for the growth rates per head. Each of their two weighted sums is the rate of "
        r"change of $\ln(x_I^a / (x_S^b y^c))$, with the weights as powers. The first falls "
        r"steadily if $\Delta \le 0$, and the second if $\Delta > 0$, so $x_I$ fades "
        r"exponentially. Then Volterra's function $V$, with weights $1$ and $m_1/b_1$, is bounded, "
        r"and $(x_S - (\delta + h)/b_1)^2$ has a finite integral. By Barbalat's lemma it tends to "
        r"zero, and so does $\dot x_S$, which fixes the limit of $y$.",
    ),
)
paper.addition(
    "local-not-global",
    "$E_2$ can be stable without being globally stable, because $E_3$ is stable too.",
    check.all_of(
        check.theorem(E2, "stable", where=rivals),
        check.theorem(E3, "stable", where=rivals),
        printed=r"With (8), $\beta = 0.3$, $h = 0.075$ and $m_2 = 0.6$, both $E_2$ and $E_3$ are "
        "stable.",
    ),
    explore=setting(rivals, (0.67, 0.19, 0.002), 1500),
)
paper.addition(
    "harvest-r0",
    "The disease's $R_0$ at $E_2$ rises with the harvest rate.",
    check.all_of(
        check.implies(E2.exists_if, model.r0([x_I], at=E2).diff(h) > 0),
        printed=r"Wherever $E_2$ exists, $\partial R_0 / \partial h > 0$.",
    ),
)

both = set_9 | {"h": 1.5}
small, large = sorted(model.cycles(set_9, "h", (0, 2.5)).at(1.5), key=lambda cycle: cycle.stable)
assert not small.stable and large.extent["y"][0] < 1e-50  # as the chapter says
few_predators = {x_S: 14, x_I: 1, y: 1e-10}
paper.addition(
    "two-attractors",
    "With (9) and $h = 1.5$, both $E_4$ and a large cycle are stable.",
    check.all_of(
        check.settles(run(both, (5, 0.5, 0.05), 3000), E4.at(both)),
        check.settles(model.simulate(both, few_predators, 1500, points=3000), large, within=0.05),
    ),
    explore=setting(both, few_predators.values(), 600),
)
