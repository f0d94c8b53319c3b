"""The claims of Akbar (2009), in the order of the thesis.

A formula in quotes is as the thesis prints it, unless it is called `correct` or `mended`, or
stands among our additions.
"""

import sympy as sp

from ecoepi import Model, Paper, check

NOTE = (
    "Our copy lacks the page with equations (3.20) to (3.22). We derive them from (3.16) to "
    "(3.19), and all nine printed partial derivatives confirm them."
)
AT_OUR_VALUES = ["abstract-predator"]

paper = Paper("akbar2009")
counts = Model(  # (3.17) to (3.19)
    {
        "X": "(b - theta*r*H/K)*H - (d + (1 - theta)*r*H/K)*X - beta*X*Y/H + gamma*Y - a*X*P",
        "Y": "beta*X*Y/H - gamma*Y - (d + (1 - theta)*r*H/K)*Y - a*q*Y*P",
        "P": "k*a*(X + q*Y)*P - c*P",
    },
    where={"H": "X + Y", "d": "b - r"},
    nonnegative=["theta"],
    given=["theta < 1"],
)
model = Model(  # (3.20) to (3.22)
    {
        "H": "(r*(1 - H/K) - a*(1 + (q - 1)*M)*P)*H",
        "M": "(beta*(1 - M) - (gamma + b - theta*r*H/K) - a*(q - 1)*(1 - M)*P)*M",
        "P": "(k*a*(1 + (q - 1)*M)*H - c)*P",
    },
    nonnegative=["theta"],
    given=["theta < 1"],
)
hunt = Model({"H": "r*(1 - H/K)*H - a*H*P", "P": "k*a*H*P - c*P"})  # (3.1) and (3.2)
sis = Model(  # (3.10) and (3.11)
    {"H": "r*(1 - H/K)*H", "M": "(beta*(1 - M) - (gamma + b - theta*r*H/K))*M"},
    nonnegative=["theta"],
    given=["theta < 1"],
)
prey_assumptions = ["b > r"]  # the death rate d is positive
assumptions = [*prey_assumptions, r"q \geq 1"]

table = dict(beta=1.55, gamma=0.15, r=1, c=1, k=1, a=1, K=2.6, b=0.9, theta=0.8)
tables = {n: table | {"q": q} for n, q in enumerate([0.7, 1.6, 2, 2.5], 1)}
start = {"H": 0.1, "M": 0.1, "P": 0.1}

# Our own values. The first give the same equations as the tables, with a positive death rate.
repaired = table | {"b": 1.02, "gamma": 0.03}
poor_habitat = repaired | {"K": 0.8, "q": 2}
contagious = repaired | {"beta": 3, "q": 5}

H, M, P = model.states
X, Y = counts.symbols("X Y")
r, K, b, theta, beta, gamma = model.symbols("r K b theta beta gamma")
a, q, k, c = model.symbols("a q k c")
lam = sp.Symbol("lambda", real=True)


def named(system, *present):
    """The equilibria with these populations, numbered from 1 as each section does afresh."""
    found = system.equilibria()
    return [found.pick(*names.split(), name=f"E_{n}") for n, names in enumerate(present, 1)]


hunt_E1, hunt_E2, hunt_E3 = named(hunt, "", "H", "H P")
sis_E1, sis_E2, sis_E3, sis_E4 = named(sis, "", "H", "M", "H M")
E1, E2, E3, E4, E5, E6 = named(model, "", "M", "H", "H P", "H M", "H M P")  # the name E_6 is ours

R_0 = {"R_0": r"\frac{\beta kaK + c\theta r + rqc + karK}{\gamma Kka + bKka + arKkq + rc}"}
W_19 = r"kaK \left( 1 + \frac{(q-1)(\beta - \gamma - b + \theta r)}{\beta} \right) - c"
runs = {n: model.simulate(values, start, until=60, points=6001) for n, values in tables.items()}


def only(part, values):
    """The values that one of the two smaller models needs."""
    return {p.name: values[p.name] for p in part.parameters}


def fixed(values, *free):
    """The model with these values put in, but for the parameters named in `free`."""
    numbers = {name: value for name, value in values.items() if name not in free}
    return Model({u: model.substitute(model.equations[u], numbers) for u in model.states})


def shifted(E):
    return E.jacobian - lam * sp.eye(E.jacobian.rows)


def linearisation(id, section, E, point, matrix=None, g=None, roots=None, where=None):
    """Record the printed point, matrix J - λI, characteristic equation and eigenvalues."""
    parts = {"coordinates": check.formula(point, lambda E: E.point, name=E.name, about=E)}
    if matrix:
        parts["matrix"] = check.formula(matrix, shifted, name=r"J - \lambda I", about=E)
    parts["characteristic equation"] = check.formula(
        g, lambda E: (-shifted(E)).det(method="laplace"), name=r"g(\lambda)", about=E
    )
    if roots:
        parts["eigenvalues"] = check.eigenvalues(roots, lambda E: E.jacobian, where=where, about=E)
    *first, last = parts
    paper.record(
        f"{id}-linearisation",
        f"section {section}, ${E.name}$",
        f"The {', '.join(first)} and {last} of ${E.name}$.",
        check.all_of(*parts.values()),
        reading=r"In $g(\lambda) = 0$ the overall sign is free." if E.model is model else None,
    )


def always_unstable(id, section, E):
    place, summary = f"section {section}, ${E.name}$", f"${E.name}$ is unstable."
    paper.record(f"{id}-unstable", place, summary, check.theorem(E, "unstable"))


def rests_only_at(system, points, printed, given=()):
    """Check that the rates vanish at these equilibria, and nowhere else."""
    at_rest = [sp.Eq(rate, 0) for rate in system.equations.values()]
    listed = sp.Or(*(sp.And(*(sp.Eq(u, E.point[u]) for u in system.states)) for E in points))
    return check.all_of(check.equivalent(at_rest, listed, given=given), printed=printed)


# Abstract

nobody_invades = [r"\beta - \gamma - b + \theta r < 0", "kaK - c < 0"]
threshold = check.theorem(E4, "stable", "R_0 < 1", iff=True, where=R_0)
paper.record(
    "abstract-thresholds",
    "abstract",
    "Thresholds decide whether the predator and the disease can invade.",
    check.all_of(
        check.theorem(E3, "stable", nobody_invades, iff=True),
        threshold,
        check.theorem(E5, "stable", f"{W_19} < 0", iff=True),
        printed="Thresholds are found that decide when the predator survives, and when the "
        "disease stays endemic.",
    ),
    reading="We follow the English abstract. The thresholds are those for invasion in section "
    r"3.2: $\lambda_2$ and $\lambda_3$ at $E_3$, $R_0$ at $E_4$, and $W_{19}$ at $E_5$.",
)
healthy = only(hunt, poor_habitat)
paper.record(
    "abstract-predator",
    "abstract",
    "Infection can sustain a predator that would otherwise die out.",
    check.all_of(
        check.settles(hunt.simulate(healthy, {"H": 0.1, "P": 0.1}, 100), hunt_E2.at(healthy)),
        check.settles(model.simulate(poor_habitat, start, 100), E6.at(poor_habitat)),
        printed="At some values, the easier catch of infected prey keeps alive a predator that "
        "would otherwise die out.",
    ),
    reading="The thesis gives no such values. We take Table 3 with $K = 0.8$.",
    explore=poor_habitat | start,
)
unhunted = only(sis, table)
paper.record(
    "abstract-disease",
    "abstract",
    "Predation can remove a disease that would otherwise stay endemic.",
    check.all_of(
        check.settles(sis.simulate(unhunted, {"H": 0.1, "M": 0.1}, 100), sis_E4.at(unhunted)),
        check.settles(runs[4], E4.at(tables[4])),
        printed="Predation on the easier prey can end a disease that would stay endemic without "
        "predators.",
    ),
    reading="We take Table 4, with and without predators.",
    explore=tables[4] | start,
)

# Chapter 2


def total(m):
    return m.equations[X] + m.equations[Y]


some_prey = ["X > 0", "Y > 0", "X + Y < K"]
paper.record(
    "eq2-3-total",
    "equation 2.3",
    "In the first equation, the logistic term lacks its factor $H$.",
    check.formula(
        r"r \left(1 - \frac{H}{K}\right) - a(X + qY)P",
        total,
        name=r"\frac{dH}{dt}",
        correct=r"r \left(1 - \frac{H}{K}\right) H - a(X + qY)P",
        given=[*assumptions, *some_prey],
        about=counts,
    ),
    expect="refuted",
    severity="formula",
    effect="Equation (3.16) has the factor.",
)


def along_solutions(function):
    return sum(function.diff(u) * model.equations[u] for u in model.states)


H_4, P_4, lambda_1 = E4.point[H], E4.point[P], E4.jacobian[1, 1]
# Volterra's function of the healthy prey and the predator, with the infected added.
V_dot = along_solutions(k * (H - H_4 * sp.log(H * (1 - M))) + P - P_4 * sp.log(P))
U_dot = along_solutions(
    sp.log(M) - (q - 1) * sp.log(H) - (theta + q - 1) * r / (k * a * K) * sp.log(P)
)
biological = {"within": ["M <= 1", "H <= K"], "given": assumptions}
paper.record(
    "r0-certainly-stays",
    "section 2.4",
    "Where $E_4$ exists and $R_0 > 1$, the infection does not die out.",
    check.all_of(
        check.implies("R_0 > 1", lambda_1 > 0, where=R_0, about=model),
        check.bounded(model, k * H + P, **biological),
        check.formula(-k * r * (H - H_4) ** 2 / K, V_dot.subs(M, 0), name=r"\dot V|_{M=0}"),
        check.formula(lambda_1, U_dot.subs(M, 0), name=r"\dot U|_{M=0}"),
        printed="If $R_0 > 1$, the infection is certain to stay in the population.",
        argument=r"Here $V = k(H - H_4 \ln X) + P - P_4 \ln P$, and $U = \ln M - (q - 1)\ln H - "
        r"s \ln P$ with $s = (\theta + q - 1)r/(kaK)$. If $M \to 0$, then $U - NV$ grows without "
        r"bound for every $N > 0$. But for large $N$ it is at most $\ln M$ plus a constant.",
    ),
    reading=r"$R_0$ is that of section 3.2, which is taken at $E_4$ and so needs $kaK > c$. From a "
    r"start with $0 < H \le K$, $0 < M < 1$ and $P > 0$, $M$ does not tend to zero.",
    replaces=["persistence"],
)

t = sp.Symbol("t", positive=True)
rho, omega = sp.symbols("rho omega", real=True)
vectors = sp.Matrix(3, 3, sp.symbols("alpha_1:4 beta_1:4 gamma_1:4", real=True)).T
exponents, weights = sp.symbols("lambda_1:4", real=True), sp.symbols("c_1:4", real=True)
terms = sp.Matrix([weight * sp.exp(z * t) for weight, z in zip(weights, exponents, strict=True)])
with_these_vectors = vectors * sp.diag(*exponents) * vectors.adjugate() / vectors.det()
paper.record(
    "eq2-14",
    "equation 2.14",
    "The general solution, where $A$ has three independent eigenvectors.",
    check.all_of(
        check.formula((vectors * terms).diff(t), with_these_vectors * vectors * terms),
        printed=r"$x(t) = c_1 \alpha e^{\lambda_1 t} + c_2 \beta e^{\lambda_2 t} "
        r"+ c_3 \gamma e^{\lambda_3 t}$ is the general solution of (2.8).",
        argument=r"So (2.14) solves $\dot x = Ax$, by an identity that holds for complex values "
        "too. Three independent vectors can match any start, and a start has only one solution.",
    ),
    reading=r"$\alpha$, $\beta$ and $\gamma$ are three independent eigenvectors. The thesis "
    "supposes solutions of the form (2.10), and takes an eigenvector for each eigenvalue.",
)

term = sp.exp(rho * t + sp.I * omega * t)
term_size = check.formula(sp.exp(rho * t), abs(term), name=r"|e^{(\rho + i\omega)t}|")
for id, part, statement, argument, remark in [
    (
        "stable",
        "first",
        "The origin of (2.14) is stable if no eigenvalue has a positive real part.",
        r"With every $\rho \le 0$, no term of (2.14) grows. The eigenvectors are independent, so "
        r"the $c_j$ are fixed linear functions of $x(0)$. Hence $\|x(t)\| \le C\|x(0)\|$ for "
        r"$t \ge 0$, with one $C$ for all starts.",
        r" Without them this part can fail, as for $\dot x_1 = x_2$, $\dot x_2 = 0$, "
        r"$\dot x_3 = -x_3$. “Stable” means that nearby solutions stay near, as in section 2.5.",
    ),
    (
        "asymptotic",
        "second",
        "The origin of (2.14) is asymptotically stable if all real parts are negative.",
        r"With every $\rho < 0$, each term of (2.14) tends to zero, and the first part gives "
        "stability.",
        "",
    ),
    (
        "unstable",
        "third",
        "The origin of (2.14) is unstable if some eigenvalue has a positive real part.",
        r"If $\rho > 0$, its term in (2.14) is unbounded. The real and imaginary parts of that "
        "term are solutions, since $A$ is real. One of them is unbounded, and so are its "
        "multiples, which start as near the origin as we like.",
        "",
    ),
]:
    paper.record(
        f"thm-{id}",
        f"theorem 2.7, {part} part",
        statement,
        check.all_of(
            term_size,
            printed=statement,
            argument=rf"Write an eigenvalue as $\rho + i\omega$. {argument}",
        ),
        reading="The theorem of section 2.7, which has no number. We take $A$ to have three "
        f"independent eigenvectors, as (2.14) supposes.{remark}",
    )
theorem_2_7 = check.all_of(  # the three parts together, as the chapter shows them
    term_size,
    printed=r"Let every solution be a sum of such terms. It is bounded if all $\rho \le 0$, and "
    r"tends to zero if all $\rho < 0$. If one $\rho > 0$, some solutions are unbounded.",
    argument=r"The sizes of the terms bound the sum. If $\rho > 0$, a term's real or imaginary "
    "part is an unbounded solution.",
)

# Section 3.1.1: prey and predator

paper.record(
    "hunt-count",
    "section 3.1.1, the equilibria",
    "Without disease there are three equilibria.",
    rests_only_at(hunt, [hunt_E1, hunt_E2, hunt_E3], "(3.3) and (3.4) give $E_1$, $E_2$, $E_3$."),
)
J_3_6 = [
    [r"\left(-\frac{rH}{K} + r\left(1 - \frac{H}{K}\right) - aP\right) - \lambda", "-aH"],
    ["kaP", r"(kaH - c) - \lambda"],
]
paper.record(
    "eq3-6",
    "equation 3.6",
    "The Jacobian without disease.",
    check.formula(J_3_6, shifted, name=r"J - \lambda I", about=hunt),
)
linearisation(
    "hunt-e1",
    "3.1.1",
    hunt_E1,
    point=["0", "0"],
    matrix=[[r"r - \lambda", "0"], ["0", r"-c - \lambda"]],
    g=r"(r - \lambda)(-c - \lambda)",
    roots=["r", "-c"],
)
always_unstable("hunt-e1", "3.1.1", hunt_E1)
linearisation(
    "hunt-e2",
    "3.1.1",
    hunt_E2,
    point=["K", "0"],
    matrix=[[r"-r - \lambda", "-aK"], ["0", r"(kaK - c) - \lambda"]],
    g=r"-(r + \lambda)(-\lambda + kaK - c)",
    roots=["-r", "kaK - c"],
)
paper.record(
    "hunt-e2-stable",
    "section 3.1.1, $E_2$",
    "$E_2$ is stable if $kaK - c < 0$.",
    check.theorem(hunt_E2, "stable", "kaK - c < 0"),
)
paper.record(
    "hunt-e2-threshold",
    "section 3.1.1, the condition for $E_2$",
    "For $aK$, read $kaK$, in both lines that rearrange the condition.",
    check.implies("kaK - c < 0", ["aK < c", r"\frac{aK}{c} < 1"], about=hunt),
    expect="refuted",
    severity="formula",
    correction=check.implies("kaK - c < 0", ["kaK < c", r"\frac{kaK}{c} < 1"], about=hunt),
    effect="The threshold is misplaced unless $k = 1$. Section 3.2 keeps the factor.",
)

J_hunt_E3 = [
    [
        r"-\frac{rc}{Kak} + r\left(1 - \frac{c}{kaK}\right) - \frac{r(kaK - c)}{akK}",
        r"-\frac{c}{k}",
    ],
    [r"\frac{r(kaK - c)}{aK}", "0"],
]
J_mended = [[J_hunt_E3[0][0] + r" - \lambda", J_hunt_E3[0][1]], [J_hunt_E3[1][0], r"0 - \lambda"]]
paper.record(
    "hunt-e3-determinant",
    "section 3.1.1, the determinant at $E_3$",
    r"The diagonal lacks $-\lambda$.",
    check.formula(J_hunt_E3, shifted, name=r"J - \lambda I", correct=J_mended, about=hunt_E3),
    expect="refuted",
    severity="misprint",
)
eta = "r^2c^2 - 4k^2a^2K^2rc + 4kaKrc^2"
pair = [rf"-\frac{{rc - \sqrt{{{eta}}}}}{{2kaK}}", rf"-\frac{{rc + \sqrt{{{eta}}}}}{{2kaK}}"]
linearisation(
    "hunt-e3",
    "3.1.1",
    hunt_E3,
    point=[r"\frac{c}{ka}", r"\frac{r(kaK-c)}{ka^2K}"],
    g=r"\frac{\lambda^2 kaK + \lambda rc + rckaK - rc^2}{kaK}",
    roots=pair,
)
real_roots = [r"\eta > 0", r"rc > \sqrt{\eta}"]
MU = r"The thesis supposes $\mu = \sqrt{\eta} > 0$ and $rc \gg \mu$, of which $rc > \mu$ is enough."
paper.record(
    "hunt-e3-stable",
    "section 3.1.1, $E_3$",
    r"$E_3$ is stable if $0 < \sqrt{\eta} < rc$.",
    check.theorem(hunt_E3, "stable", real_roots, where={"eta": eta}),
    reading=MU,
)

# Section 3.1.2: the SIS model

death = r"\left[d + \frac{(1 - \theta)r H}{K}\right]"
birth = r"\left(b - \frac{\theta r H}{K}\right)"
rest_of_3_8 = rf"-{death} X - \frac{{\beta XY}}{{H}} + \gamma Y"
paper.record(
    "eq3-8",
    "equation 3.8, the birth term",
    r"For $b\theta$, read $r\theta$.",
    check.formula(
        r"\left(b - \frac{b\theta H}{K}\right) H",
        lambda m: m.equations[X].subs(P, 0) - m.parse(rest_of_3_8),
        correct=r"\left(b - \frac{r\theta H}{K}\right) H",
        given=[*prey_assumptions, *some_prey],
        about=counts,
    ),
    reading="Equation (3.17) without predators, as the list of symbols under (3.9) has it.",
    expect="refuted",
    severity="formula",
    effect="The derivation of (3.11) uses $r$.",
)
paper.record(
    "crowding",
    "section 3.1.2, after the list of symbols",
    r"Crowding acts on deaths at $\theta = 0$, and on births at $\theta = 1$.",
    check.all_of(
        check.formula(["b", "d + r H/K"], [birth, death], where={"theta": 0}),
        check.formula(["b - r H/K", "d"], [birth, death], where={"theta": 1}),
        printed=r"Density limits growth through the death rate when $\theta = 0$, and through the "
        r"birth rate when $\theta = 1$.",
    ),
)

shares = {"X": "(1 - M)*H", "Y": "M*H", "d": "b - r"}
lines_to_3_11 = [
    rf"\left(\frac{{\beta XY}}{{H}} - \gamma Y - {death}Y - aqYP\right)(1 - M)"
    rf" - M\left({birth}H - {death}X - \frac{{\beta XY}}{{H}} + \gamma Y\right)",
    rf"\left(\beta(1 - M)HM - \gamma MH - {death}MH\right)(1 - M)"
    rf" - M\left({birth}H - {death}(1 - M)H - \beta(1 - M)HM + \gamma MH\right)",
    rf"\left(\beta(1 - M)M - \gamma M - {death}M\right)(1 - M)"
    rf" - M\left({birth} - {death}(1 - M) - \beta(1 - M)M + \gamma M\right)",
    rf"\beta(1 - M)M - \gamma M - {birth}M",
]
left_sides = [r"\frac{dM}{dt}H"] * 2 + [r"\frac{dM}{dt}"] * 2
paper.record(
    "sis-steps",
    "section 3.1.2, the derivation of (3.11)",
    "Four lines on the way to (3.11).",
    check.all_of(
        check.formula(
            lines_to_3_11,
            lambda m: [(factor * m.equations[M]).subs(P, 0) for factor in (H, H, 1, 1)],
            name=left_sides,
            given="P = 0",
            where=shares,
            about=model,
        ),
        printed=", ".join(map(r"$\displaystyle {} = {}$".format, left_sides, lines_to_3_11)),
    ),
    reading="The term $-aqYP$ in the first line is zero, as this section has no predators.",
    replaces=["sis-stray-term"],
)
before = rf"\beta(1 - M)M - \gamma M - {death}M - \beta(1 - M)M^2 + \gamma M^2 + {death}M^2"
after = rf"{death}M - {death}M^2 + \beta(1 - M)M^2 - \gamma M^2"
other_terms = sis.parse(f"{before} + {after}".replace("[d +", "[b - r +"))  # since d = b - r
paper.record(
    "sis-sign",
    "section 3.1.2, the longest line before (3.11)",
    "The birth term should have a minus sign, as it has in the next line.",
    check.formula(
        f"+{birth}M",
        lambda m: m.equations[M] - other_terms,
        correct=f"-{birth}M",
        given=[*prey_assumptions, "M < 1", "H < K"],
        about=sis,
    ),
    expect="refuted",
    severity="misprint",
)
paper.record(
    "eq3-10",
    "equation 3.10",
    "The reduced system, (3.10) and (3.11).",
    check.formula(
        [
            r"r \left(1 - \frac{H}{K}\right)H",
            r"\left[\beta(1 - M) - \left(\gamma + b - \frac{\theta r H}{K}\right)\right]M",
        ],
        lambda m: [m.equations[u].subs(P, 0) for u in (H, M)],
        name=[r"\frac{dH}{dt}", r"\frac{dM}{dt}"],
        about=model,
    ),
)
paper.record(
    "sis-region",
    "section 3.1.2, the region $D$",
    r"Solutions stay in the region $0 \le M < 1$, $0 \le H < K$.",
    check.all_of(
        check.invariant(sis, ["M < 1", "H < K"], given=prey_assumptions),
        printed="(3.10) and (3.11) have solutions in "
        r"$D = \{(H, M) \mid 0 \le M < 1,\ 0 \le H < K\}$.",
    ),
    reading="A solution that starts in $D$ stays there.",
)
paper.record(
    "sis-r0-first",
    "section 3.1.2, after (3.11)",
    "In our copy, the first display of $R_0^m$ has no equals sign.",
    check.unreadable(
        r"$R_0 = \frac{\beta}{\gamma + b - \theta r} \geq R_0^m \frac{\beta}{\gamma + b}$",
        "Without the sign, $R_0^m$ is not defined. The second display is complete.",
    ),
    expect="unreadable",
)

paper.record(
    "sis-count",
    "section 3.1.2, the equilibria",
    "Without predators there are four equilibria.",
    rests_only_at(
        sis,
        [sis_E1, sis_E2, sis_E3, sis_E4],
        "(3.12) and (3.13) give $E_1$, $E_2$, $E_3$, $E_4$.",
        given=[*sis.given, b > r],
    ),
)
J_3_15 = [
    [r"\left(-\frac{rH}{K} + r\left(1 - \frac{H}{K}\right)\right) - \lambda", "0"],
    [
        r"\frac{\theta r M}{K}",
        r"\left(-\beta M + \beta(1 - M) - \gamma - b + \frac{\theta r H}{K}\right) - \lambda",
    ],
]
paper.record(
    "eq3-15",
    "equation 3.15",
    "The Jacobian without predators.",
    check.formula(J_3_15, shifted, name=r"J - \lambda I", about=sis),
)
linearisation(
    "sis-e1",
    "3.1.2",
    sis_E1,
    point=["0", "0"],
    matrix=[[r"r - \lambda", "0"], ["0", r"(\beta - \gamma - b) - \lambda"]],
    g=r"(r - \lambda)((\beta - \gamma - b) - \lambda)",
    roots=["r", r"\beta - \gamma - b"],
)
always_unstable("sis-e1", "3.1.2", sis_E1)
spread = r"\beta - \gamma - b + \theta r"
linearisation(
    "sis-e2",
    "3.1.2",
    sis_E2,
    point=["K", "0"],
    matrix=[[r"-r - \lambda", "0"], ["0", rf"({spread}) - \lambda"]],
    g=rf"-(\lambda + r)(-\lambda + {spread})",
    roots=["-r", spread],
)
paper.record(
    "sis-e2-stable",
    "section 3.1.2, $E_2$",
    f"$E_2$ is stable if ${spread}$ is negative, and unstable if it is positive.",
    check.all_of(
        check.theorem(sis_E2, "stable", f"{spread} < 0"),
        check.theorem(sis_E2, "unstable", f"{spread} > 0"),
    ),
)
linearisation(
    "sis-e3",
    "3.1.2",
    sis_E3,
    point=["0", r"\frac{\beta - \gamma - b}{\beta}"],
    matrix=[
        [r"r - \lambda", "0"],
        [
            r"\frac{\theta r(\beta - \gamma - b)}{K\beta}",
            r"\left(-\beta + \beta \left(1 - \frac{\beta - \gamma - b}{\beta}\right)\right)"
            r" - \lambda",
        ],
    ],
    g=r"-(-\lambda + r)(\lambda + \beta - \gamma - b)",
    roots=["r", r"-\beta + \gamma + b"],
)
always_unstable("sis-e3", "3.1.2", sis_E3)
share = rf"\frac{{{spread}}}{{\beta}}"
decline = r"-\beta + \gamma + b - \theta r"
linearisation(
    "sis-e4",
    "3.1.2",
    sis_E4,
    point=["K", share],
    matrix=[
        [r"-r - \lambda", "0"],
        [
            rf"\frac{{\theta r({spread})}}{{K\beta}}",
            rf"\left(-\beta + \beta \left(1 - {share}\right)\right) - \lambda",
        ],
    ],
    g=rf"(\lambda + r)(\lambda + {spread})",
    roots=["-r", decline],
)
paper.record(
    "sis-e4-label",
    "section 3.1.2, the stability of $E_4$",
    "For $E_2 = (K, 0)$, read $E_4$, in both sentences.",
    check.all_of(
        check.theorem(sis_E2, "stable", f"{decline} < 0", given=prey_assumptions),
        printed=f"$E_2 = (K, 0)$ is asymptotically stable if ${decline} < 0$, and unstable if "
        f"${decline} > 0$.",
    ),
    expect="refuted",
    severity="misprint",
    correction=check.all_of(
        check.theorem(sis_E4, "stable", f"{decline} < 0"),
        check.implies(
            f"{decline} > 0",
            ["M_4 < 0", r"\lambda_2 > 0"],
            where={"M_4": sis_E4.point[M], "lambda_2": sis_E4.jacobian[1, 1]},
            about=sis,
        ),
        printed=f"$E_4$ is asymptotically stable if ${decline} < 0$. If ${decline} > 0$, its $M$ "
        "is negative, and it is unstable.",
    ),
    replaces=["sis-e4-stable"],
)

R_m = sp.Symbol("R_0^m", real=True)
ratios = {"R_0": r"\frac{\beta}{\gamma + b - \theta r}", R_m: r"\frac{\beta}{\gamma + b}"}
in_sis = {"given": prey_assumptions, "where": ratios}
paper.record(
    "sis-r0",
    "section 3.1.2, the discussion of $R_0$",
    r"The two reproduction numbers, and $R_0 \ge R_0^m$.",
    check.all_of(
        check.formula(
            list(ratios.values()),
            lambda m: [
                m.r0([M], at={H: prey, M: 0}, new_infections={M: beta * (1 - M) * M})
                for prey in (K, 0)
            ],
            name=["R_0", "R_0^m"],
            about=sis,
        ),
        check.implies([], sp.Symbol("R_0", real=True) >= R_m, about=sis, **in_sis),
        printed=r"$R_0 = \frac{\beta}{\gamma + b - \theta r} \geq "
        r"R_0^m = \frac{\beta}{\gamma + b}$",
    ),
    reading="$R_0$ is taken at $H = K$, and $R_0^m$ at $H = 0$.",
)
paper.record(
    "sis-e3-r0",
    "section 3.1.2, the discussion of $R_0$",
    "$E_3$ has $M = 1 - 1/R_0^m$, which is positive for $R_0^m > 1$.",
    check.all_of(
        check.formula(
            ["0", 1 - 1 / R_m], lambda E: E.point, name="E_3", where=ratios, about=sis_E3
        ),
        check.theorem(sis_E3, "exists", R_m > 1, where=ratios),
    ),
)
endemic = ["K", r"1 - \frac{1}{R_0}"]
as_printed = check.formula(
    endemic,
    lambda E: E.point,
    name="E_1",
    given=[*prey_assumptions, "R_0 > 1"],
    where=ratios,
    about=sis_E1,
)
paper.record(
    "sis-r0-label",
    "section 3.1.2, the discussion of $R_0$",
    "For $E_1$, read $E_4$, where the endemic equilibrium is meant.",
    check.all_of(as_printed, printed=r"$E_1 = \left(K, 1 - \frac{1}{R_0}\right)$"),
    expect="refuted",
    severity="misprint",
    correction=check.formula(endemic, lambda E: E.point, name="E_4", where=ratios, about=sis_E4),
)
paper.record(
    "sis-e4-r0",
    "section 3.1.2, the discussion of $R_0$",
    "If $R_0 > 1$, the disease can spread.",
    check.all_of(
        check.theorem(sis_E2, "unstable", "R_0 > 1", **in_sis),
        check.theorem(sis_E4, "exists", "R_0 > 1", **in_sis),
        printed="If $R_0 > 1$, the disease can spread among the prey.",
    ),
    reading="The healthy state $E_2$ is unstable, and the endemic state exists.",
)

# Section 3.2: both together

paper.record(
    "eq3-16",
    "equation 3.16",
    "It is the sum of (3.17) and (3.18).",
    check.formula(
        r"r \left(1 - \frac{H}{K}\right) H - a(X + qY)P", total, name=r"\frac{dH}{dt}", about=counts
    ),
)
X_dot, Y_dot, P_dot = (rate.subs({X: (1 - M) * H, Y: M * H}) for rate in counts.equations.values())
paper.record(
    "steps",
    "section 3.2, after (3.19)",
    "The last step of the reduction that our copy has.",
    check.all_of(
        check.formula(Y_dot - M * X_dot - M * Y_dot, lambda m: H * m.equations[M], about=model),
        printed=r"$\frac{dM}{dt}(X + Y) = \frac{dY}{dt} - M \frac{dX}{dt} - M \frac{dY}{dt}$",
    ),
    reading="The share $Y/H$ is $M$, though the sentence above calls it $I$ once.",
)
paper.record(
    "eq3-20",
    "equation 3.20",
    "The page with (3.20) to (3.22) is missing from our copy.",
    check.unreadable(
        "(3.20), (3.21), (3.22)",
        "The page is lost, and with it the end of the derivation and the list of equilibria.",
    ),
    expect="unreadable",
)
partial_derivatives = [
    r"-\frac{rH}{K} + r \left(1 - \frac{H}{K}\right) - a(1 + (q-1)M)P",
    "-a(q-1)PH",
    "-a(1 + (q-1)M)H",
    r"\frac{\theta r M}{K}",
    r"(-\beta + a(q-1)P)M + \beta(1-M) - \gamma - b + \frac{\theta r H}{K} - a(q-1)(1-M)P",
    "-a(q-1)(1-M)M",
    "ka(1 + (q-1)M)P",
    "kaH(q-1)P",
    "kaH(1 + (q-1)M) - c",
]
paper.record(
    "eq3-24",
    "equation 3.24, the derivatives after it",
    "All nine partial derivatives of the full model.",
    check.formula(
        partial_derivatives,
        lambda m: list(m.jacobian),
        name=[rf"\partial f_{i}/\partial {u}" for i in (1, 2, 3) for u in model.states],
        about=model,
    ),
)

linearisation(
    "e1",
    "3.2",
    E1,
    point=["0", "0", "0"],
    matrix=[
        [r"r - \lambda", "0", "0"],
        ["0", r"\beta - \gamma - b - \lambda", "0"],
        ["0", "0", r"-c - \lambda"],
    ],
    g=r"(-\lambda + r)(-\lambda + \beta - \gamma - b)(\lambda + c)",
    roots=["r", r"\beta - \gamma - b", "-c"],
)
always_unstable("e1", "3.2", E1)

legible = {
    (1, 1): r"r - \lambda",
    (1, 2): "0",
    (1, 3): "0",
    (2, 2): r"-\beta + \beta \left(1 - \frac{\beta - \gamma - b}{\beta}\right) - \lambda",
    (3, 2): "0",
    (3, 3): r"-c - \lambda",
}
W_1 = (
    r"-\frac{a(q-1) \left(1 - \frac{\beta - \gamma - b}{\beta}\right) (\beta - \gamma - b)}{\beta}"
)
paper.record(
    "e2-matrix",
    "section 3.2, the matrix at $E_2$",
    "The six legible entries of the matrix, and $W_1$.",
    check.formula(
        [*legible.values(), W_1],
        lambda E: [shifted(E)[i - 1, j - 1] for i, j in [*legible, (2, 3)]],
        name=[*(rf"(J - \lambda I)_{{{i},{j}}}" for i, j in legible), "W_1"],
        about=E2,
    ),
    reading="$W_1$, which is defined under the matrix, is its entry (2,3).",
    replaces=["e2-w1"],
)
paper.record(
    "e2-garbled",
    "section 3.2, the matrix at $E_2$",
    "Three entries of the matrix are garbled in our copy.",
    check.unreadable(
        r"$J_{2,1} = \theta r(\beta - \gamma - b)$, $J_{3,1} = K\beta$, $J_{2,3} = 0$",
        "One fraction seems to have been split over two rows, and $W_1$ has lost its place.",
    ),
    expect="unreadable",
)
linearisation(
    "e2",
    "3.2",
    E2,
    point=["0", r"1 - \frac{(\gamma+b)}{\beta}", "0"],
    g=r"-(-\lambda + r)(\lambda + \beta - \gamma - b)(\lambda + c)",
    roots=["r", r"-\beta + \gamma + b", "-c"],
)
always_unstable("e2", "3.2", E2)

linearisation(
    "e3",
    "3.2",
    E3,
    point=["K", "0", "0"],
    matrix=[
        [r"-r - \lambda", "0", "-aK"],
        ["0", rf"{spread} - \lambda", "0"],
        ["0", "0", r"kaK - c - \lambda"],
    ],
    g=rf"(\lambda + r)(-\lambda + {spread})(-\lambda + kaK - c)",
    roots=["-r", spread, "kaK - c"],
)
paper.record(
    "e3-stable",
    "section 3.2, $E_3$",
    "$E_3$ is stable if neither disease nor predator can invade, and unstable if the disease can.",
    check.all_of(
        check.theorem(E3, "stable", nobody_invades),
        check.theorem(E3, "unstable", f"{spread} > 0"),
    ),
)


def entries(E, printed):
    """Check the nine entries of a Jacobian, each of which the thesis calls W and a number."""
    names = [f"W_{{{n}}}" for n in printed]
    return check.formula(list(printed.values()), lambda E: list(E.jacobian), name=names, about=E)


J4 = {
    2: r"-\frac{rc}{Kka} + r \left( 1 - \frac{c}{kaK} \right) - \frac{r(kaK-c)}{akK}",
    3: r"-\frac{(q-1)r(kaK-c)c}{a^2k^2K}",
    4: r"-\frac{c}{k}",
    5: "0",
    6: r"\beta - \gamma - b + \frac{\theta rc}{kaK} - \frac{(q-1)r(kaK-c)}{akK}",
    7: "0",
    8: r"\frac{r(kaK-c)}{aK}",
    9: r"\frac{c(q-1)r(kaK-c)}{ka^2K}",
    10: "0",
}
paper.record(
    "e4-matrix", "section 3.2, $W_2$ to $W_{10}$", "The Jacobian at $E_4$.", entries(E4, J4)
)
numerator_1 = r"\beta kaK - \gamma kaK - bkaK + \theta rc - rqkaK + rqc + rkaK - rc"
linearisation(
    "e4",
    "3.2",
    E4,
    point=[r"\frac{c}{ka}", "0", r"\frac{r(kaK-c)}{ka^2K}"],
    g=rf"-\frac{{1}}{{k^2a^2K^2}} \left( (-\lambda kaK + {numerator_1})"
    r"(\lambda^2 kaK + \lambda rc + arkKc - rc^2) \right)",
)
paper.record(
    "e4-lambda1",
    r"section 3.2, $\lambda_1$ at $E_4$",
    "The rate at which the disease invades $E_4$.",
    check.formula(
        rf"\frac{{{numerator_1}}}{{kaK}}", lambda E: E.jacobian[1, 1], name=r"\lambda_1", about=E4
    ),
)


def roots(block):
    discriminant = block.trace() ** 2 - 4 * block.det()
    return [(block.trace() + sign * sp.sqrt(discriminant)) / 2 for sign in (1, -1)]


paper.record(
    "e4-pair",
    r"section 3.2, $\lambda_2$ and $\lambda_3$ at $E_4$",
    "For $-rc$, read $rc$, in both numerators.",
    check.formula(
        [rf"-\frac{{-rc - \sqrt{{{eta}}}}}{{2kaK}}", rf"-\frac{{-rc + \sqrt{{{eta}}}}}{{2kaK}}"],
        lambda E: roots(E.jacobian[::2, ::2]),
        name=[r"\lambda_2", r"\lambda_3"],
        correct=pair,
        given=f"{eta} > 0",
        about=E4,
    ),
    expect="refuted",
    severity="formula",
    effect="The next lines use the right signs, as section 3.1.1 does.",
)
paper.record(
    "e4-signs",
    r"section 3.2, after $\lambda_3$ at $E_4$",
    r"If $0 < \sqrt{\eta} < rc$, the other two eigenvalues at $E_4$ are negative.",
    check.implies(
        real_roots,
        [r"-\frac{rc - \mu}{2kaK} < 0", r"-\frac{rc + \mu}{2kaK} < 0"],
        where={"eta": eta, "mu": r"\sqrt{\eta}"},
        about=model,
    ),
    reading=rf"These lines stand under $\lambda_1$, and concern $\lambda_2$ and $\lambda_3$. {MU}",
)
mu_1 = r"\beta kaK - \gamma kaK - bkaK + \theta rc - r q a K a K + rqc + rkaK - rc"
paper.record(
    "e4-mu1",
    r"section 3.2, $\mu_1$ at $E_4$",
    r"For $rqaKaK$, read $rqkaK$, as in $\lambda_1$.",
    check.formula(
        mu_1,
        lambda E: k * a * K * E.jacobian[1, 1],
        name=r"\mu_1",
        correct=numerator_1,
        given=assumptions,
        about=E4,
    ),
    expect="refuted",
    severity="misprint",
    copy_doubt=True,
)
misprinted = {"given": assumptions, "where": {"mu_1": mu_1, "eta": eta}}
as_printed = check.all_of(
    check.theorem(E4, "stable", [*real_roots, r"\mu_1 < 0"], **misprinted),
    printed=r"$E_4$ is unstable if $\mu_1 > 0$, and stable if $\mu_1 < 0$.",
)
as_mended = check.all_of(
    check.theorem(E4, "unstable", r"\mu_1 > 0", where={"mu_1": numerator_1}),
    check.theorem(E4, "stable", r"\mu_1 < 0", where={"mu_1": numerator_1}),
)
paper.record(
    "e4-stable",
    "section 3.2, the stability of $E_4$",
    r"The sign of $\mu_1$ decides the stability of $E_4$ once that term is mended.",
    as_printed,
    reading=MU,
    expect="refuted",
    root="e4-mu1",
    correction=as_mended,
)

J5 = {
    11: "-r",
    12: "0",
    13: rf"-a \left( 1 + \frac{{(q-1)({spread})}}{{\beta}} \right) K",
    14: rf"\frac{{\theta r({spread})}}{{K\beta}}",
    15: rf"-\beta + \beta \left( 1 - {share} \right)",
    16: rf"-\frac{{a(q-1) \left( 1 - {share} \right) ({spread})}}{{\beta}}",
    17: "0",
    18: "0",
    19: W_19,
}
paper.record(
    "e5-matrix", "section 3.2, $W_{11}$ to $W_{19}$", "The Jacobian at $E_5$.", entries(E5, J5)
)
numerator_3 = r"kaKq\beta - kaKq\gamma - kaKqb + kaKq\theta r + \gamma kaK - \theta rkaK - \beta c"
mended_3 = (  # as it stands in g(λ)
    r"kaKq\beta - kaKq\gamma - kaKqb + kaKq\theta r + \gamma kaK + bkaK - \theta rkaK - \beta c"
)
linearisation(
    "e5",
    "3.2",
    E5,
    point=["K", r"1 - \frac{(\gamma + b - \theta r)}{\beta}", "0"],
    g=rf"-\frac{{1}}{{\beta}} ((\lambda + r)(\lambda + {spread})(-\lambda\beta + {mended_3}))",
)
paper.record(
    "e5-eigenvalues",
    r"section 3.2, $\lambda_1$ and $\lambda_2$ at $E_5$",
    "The first two eigenvalues at $E_5$.",
    check.eigenvalues(["-r", decline], lambda E: E.jacobian[:2, :2], about=E5),
)
paper.record(
    "e5-lambda3",
    r"section 3.2, $\lambda_3$ at $E_5$",
    r"The numerator lacks the term $bkaK$, which $g(\lambda)$ has.",
    check.formula(
        rf"\frac{{{numerator_3}}}{{\beta}}",
        lambda E: E.jacobian[2, 2],
        name=r"\lambda_3",
        correct=rf"\frac{{{mended_3}}}{{\beta}}",
        given=assumptions,
        about=E5,
    ),
    expect="refuted",
    severity="formula",
    effect="The condition for $E_5$ repeats it, and so can call $E_5$ stable when the predator "
    "invades it. The simulations do not use it.",
)
paper.record(
    "e5-stable",
    "section 3.2, the stability of $E_5$",
    "Without that term, the condition can call $E_5$ stable when the predator invades it.",
    check.all_of(
        check.theorem(E5, "stable", [f"({spread}) > 0", f"{numerator_3} < 0"], given=assumptions),
        printed=f"$E_5$ is asymptotically stable if $({spread}) > 0$ and ${numerator_3} < 0$.",
    ),
    expect="refuted",
    root="e5-lambda3",
    correction=check.theorem(E5, "stable", [f"({spread}) > 0", f"{mended_3} < 0"]),
)
lambda_2 = {"where": {"lambda_2": decline}, "about": model}
paper.record(
    "e5-sign",
    "section 3.2, the stability of $E_5$",
    r"In the first sentence, $\lambda_2$ is called positive. Read negative.",
    check.all_of(
        check.equivalent(r"\lambda_2 > 0", f"({spread}) > 0", given=prey_assumptions, **lambda_2),
        printed=rf"$\lambda_2$ is positive if and only if $({spread}) > 0$.",
    ),
    expect="refuted",
    severity="misprint",
    correction=check.equivalent(r"\lambda_2 < 0", f"({spread}) > 0", **lambda_2),
)
paper.record(
    "e5-unstable",
    "section 3.2, the stability of $E_5$",
    rf"If ${spread} < 0$, then $\lambda_2 > 0$ and $E_5$ is unstable.",
    check.equivalent(r"\lambda_2 > 0", f"({spread}) < 0", **lambda_2),
    reading="$E_5$ as a point of the equations: its $M$ is then negative.",
)

paper.record(
    "r0-threshold",
    "section 3.2, the discussion of $R_0$",
    "$R_0 < 1$ is the exact condition for $E_4$ to be stable, so that a small outbreak dies out.",
    threshold,
    reading="The eigenvalues are those at $E_4$, and the infected die out from starts near it, as "
    "section 2.6 asks. The like sentences of sections 2.4 and 4.1 are read in the same way.",
    replaces=["r0-local", "r0-background"],
)
paper.record(
    "r0-reversed",
    "section 3.2, the discussion of $R_0$",
    "In the condition for $E_4$ to be locally stable, for $R_0 > 1$, read $R_0 < 1$.",
    check.all_of(
        check.theorem(E4, "stable", "R_0 > 1", iff=True, given=assumptions, where=R_0),
        printed="$E_4$ is locally asymptotically stable if and only if $R_0 > 1$.",
    ),
    expect="refuted",
    severity="conclusion",
    correction=threshold,
    effect="The sentence before it, the simulations and the conclusion all have it right.",
)
R = model.parse(R_0["R_0"])
dR = {p: sp.Symbol(rf"\partial_{{{sp.latex(p)}}}R_0", real=True) for p in (beta, gamma, q)}
dL = {p: sp.Symbol(rf"\partial_{{{sp.latex(p)}}}\lambda_1", real=True) for p in dR}
slopes = {dR[p]: sp.factor(R.diff(p)) for p in dR} | {dL[p]: lambda_1.diff(p) for p in dL}
paper.record(
    "r0-control",
    "section 3.2, the discussion of $R_0$",
    r"$R_0$ rises with $\beta$, and falls with $\gamma$.",
    check.all_of(
        check.implies([], [dR[beta] > 0, dR[gamma] < 0], where=slopes),
        printed=r"The larger $\beta$ is and the smaller $\gamma$, the larger is $R_0$.",
    ),
)

# Section 3.3: the simulations. The lengths of the runs are ours.

paper.record(
    "tables-death",
    "table 1",
    "In all four tables, $b = 0.9$ and $r = 1$ make the death rate $d = b - r$ negative.",
    check.all_of(
        check.implies([sp.Eq(b, table["b"]), sp.Eq(r, table["r"])], b - r >= 0),
        printed=r"$\gamma = 0.15$, $r = 1$, $b = 0.9$",
    ),
    reading="Values for the model of section 3.1.2, where $r = b - d$ and $d$ is a death rate.",
    expect="refuted",
    severity="misprint",
    correction=check.all_of(
        check.equivalent(b - r >= 0, b >= r),
        check.formula(
            [0, 0, 0],
            lambda m: [rate.diff(b) - rate.diff(gamma) for rate in m.equations.values()],
            name=r"\partial f/\partial b - \partial f/\partial\gamma",
            about=model,
        ),
        printed=r"$b$ must be at least $r$. Only the sum $\gamma + b$ enters (3.20) to (3.22).",
    ),
    effect=r"With $b = 1.02$ and $\gamma = 0.03$, $d$ is positive and no curve or $R_0$ changes.",
)
paper.record(
    "table1-q",
    "table 1",
    r"The value $q = 0.7$ is below the $q \ge 1$ that section 2.3 assumes.",
    check.all_of(check.implies(sp.Eq(q, tables[1]["q"]), q >= 1), printed="$q = 0.7$"),
    reading=r"A value for the model of section 2.3, which assumes $q \ge 1$.",
    expect="refuted",
    severity="misprint",
    correction=check.all_of(
        check.implies(sp.Eq(q, tables[1]["q"]), q < 1),
        printed=r"Table 1 takes $q = 0.7$, outside the assumption $q \ge 1$.",
    ),
    effect="Figure 3.1 solves the equations, but in it the sick are the harder to catch.",
    explore=tables[1] | start,
)

(H_6,) = sp.solve(model.equations[P] / P, H)
P_6 = sp.solve(model.equations[H] / H, P)[0].subs(H, H_6)
g_M = (model.equations[M] / M).subs({H: H_6, P: P_6})
peak = {n: {u: run.t[run[u].argmax()] for u in model.states} for n, run in runs.items()}


def cubic(n):
    """The equation for M that is left when H, M and P are all different from zero."""
    return sp.numer(sp.cancel(model.substitute(g_M, tables[n])))


def same_point(printed, point):
    """Compare nine digits, since the tenth of a numerical solver is not reliable."""
    return check.number(printed.split(), point, name="(H, M, P)", digits=9)


def interior(n, root, printed):
    point = model.substitute(sp.Tuple(H_6, M, P_6), tables[n])
    return same_point(printed, point.subs(M, sp.real_roots(cubic(n))[root - 1].evalf(30)))


def record_r0(n, printed, **options):
    agreement = check.number(printed, model.substitute(R, tables[n]), name="R_0")
    summary = f"$R_0$ for $q = {tables[n]['q']}$."
    paper.record(f"table{n}-r0", f"table {n}, the text below", summary, agreement, **options)


def record_solution(n, root, which, printed):
    summary = f"The listed solution {which}."
    paper.record(
        f"table{n}-interior{root}",
        f"table {n}, the text below",
        summary,
        interior(n, root, printed),
    )


def record_end(n, E, summary, printed):
    ending = check.all_of(check.settles(runs[n], E.at(tables[n])), printed=printed)
    paper.record(f"fig3-{n}-end", f"figure 3.{n}", summary, ending, explore=tables[n] | start)


def record_order(n, summary, printed, reading):
    times = ", ".join(f"{time:.1f}" for time in peak[n].values())
    evidence = f"$H$, $M$ and $P$ peak in turn, at $t$ = {times}."
    run, top = runs[n], runs[n][M].argmax()
    moving = run[H][top + 1] < run[H][top] and run[P][top + 1] > run[P][top]
    in_turn = check.observed(peak[n][H] < peak[n][M] < peak[n][P] and moving, printed, evidence)
    paper.record(f"fig3-{n}-order", f"figure 3.{n}", summary, in_turn, reading=reading)


def record_peak(n, year, expect="reproduced"):
    printed, time = f"$M$ reaches its maximum in year {year}.", peak[n][M]
    result = check.all_of(check.number(str(year), time, name="t"), printed=printed)
    if not result and int(time) == year:
        doubt = f"We find $t = {time:.2f}$. That is year {year} if cut off, but not if rounded."
        result = check.undecided(printed, f"{doubt} Our copy lacks the graph.")
    summary = f"The peak of $M$ in year {year}, beside our {time:.2f}."
    paper.record(f"fig3-{n}-peak", f"figure 3.{n}", summary, result, expect=expect)


STAYS = "The infection stays.", "$R_0 > 1$, so the infection is certain to stay in the population."
GOES = "The infection dies out.", "$R_0 < 1$, though near 1, and there is no more infection."
IN_TURN = (
    "When $M$ peaks, the prey have begun to fall and the predators are rising.",
    "$M$ reaches its maximum, while the prey begin to fall and the predators to rise.",
    "Both have begun by the time that $M$ peaks.",
)

HEADINGS = r"The headings $B$ and $C$ are $\beta$ and $c$, as in the other tables."
record_r0(1, "1,464864865", reading=HEADINGS, replaces=["table1-headings"])
record_end(1, E6, *STAYS)
boundary = {
    "0. 0. 0.": E1,
    "0. 0.3225806452 0.": E2,
    "2.600000000 0. 0.": E3,
    "1. 0. 0.6153846154": E4,
    "2.600000000 0.8387096775 0.": E5,
}
paper.record(
    "table1-boundary",
    "table 1, the text below",
    "The listed solutions $E_1$ to $E_5$, which the other tables repeat.",
    check.all_of(
        *(
            same_point(printed, [model.substitute(value, table) for value in E.point.values()])
            for printed, E in boundary.items()
        )
    ),
    replaces=["table2-boundary", "table3-boundary", "table4-boundary"],
)
paper.record(
    "table1-interior3",
    "table 1, the sixth listed solution",
    "$P$ lacks its minus sign, and $H$ has a 9 too many.",
    interior(1, 3, "-3.2126999038 4.370882539 7.182481771"),
    expect="refuted",
    severity="misprint",
    copy_doubt=True,
    correction=interior(1, 3, "-3.212699038 4.370882539 -7.182481771"),
)
record_solution(1, 2, "with negative $P$", "4.872484553 2.649219654 -4.258709955")
record_solution(1, 1, "with all three present", "1.225928770 0.6143064092 0.6478897896")
record_order(
    1,
    "The prey fall as $M$ rises.",
    "Predation on $M$ is small, so the prey fall as $M$ rises.",
    "We test the fall, on the last stretch before $M$ peaks, and not its cause. The text calls $M$ "
    "the “rentan” prey, which we take as vulnerable, as in the abstract, and so infected.",
)

record_r0(2, "1,144486692")
record_end(2, E6, *STAYS)
record_solution(2, 1, "with all three present", ".8290395269 .3436918417 .5646908588")
record_peak(2, 6)
record_order(2, *IN_TURN)

record_r0(3, "1,055991041")
record_end(3, E6, *STAYS)
paper.record(
    "table3-origin",
    "table 3, the text below",
    "In our copy, the first listed solution breaks off.",
    check.unreadable("$H = 0$, …", "Its other two coordinates are lost. It is presumably $E_1$."),
    expect="unreadable",
)
record_solution(3, 1, "with all three present", ".8379407246 .1934018370 .5678850869")
record_peak(3, 5)
record_order(3, *IN_TURN)

record_r0(4, "0,9706744868")
record_end(4, E4, *GOES)
record_solution(4, 1, "with negative $M$", "1.274216416 -.1434693053 .6497443103")
record_peak(4, 4, expect="undecided")
record_order(4, *IN_TURN)

# Section 4.1: the conclusion

paper.record(
    "conclusion-stable",
    "section 4.1, first paragraph",
    "The full model can have a stable equilibrium.",
    check.all_of(
        check.possible(E4.stable_if, given=assumptions, about=E4),
        printed="The model has a stable equilibrium.",
    ),
    reading="For some values.",
)
paper.record(
    "conclusion-control",
    "section 4.1, third paragraph",
    r"Smaller $\beta$, or larger $\gamma$ or $q$, speeds the decline of a small outbreak.",
    check.all_of(
        check.implies(E4.exists_if, [dL[beta] > 0, dL[gamma] < 0, dL[q] < 0], where=slopes),
        printed=r"With $\beta$ made small, and $\gamma$ and $q$ large, the infected decline and "
        "even vanish sooner.",
    ),
    reading=r"Near $E_4$, where it exists: their growth rate $\lambda_1$ falls.",
)

ALONG_Q = "At the tables' values, with only $q$ varying."
slopes_in_tables = {slope: model.substitute(slopes[slope], table) for slope in (dR[q], dL[q])}
times = [peak[n][M] for n in tables]
paper.record(
    "conclusion-peaks",
    "section 4.1, fourth paragraph",
    "A larger $q$ brings an earlier peak, and at last no disease.",
    check.observed(
        times == sorted(times, reverse=True) and bool(check.settles(runs[4], E4.at(tables[4]))),
        "Graphs 3.1 to 3.3 show that the larger $q$ is, the sooner $M$ peaks and then falls, "
        "until at last it is gone.",
        f"For Tables 1 to 4 the peaks are at $t$ = {', '.join(f'{time:.2f}' for time in times)}. "
        "$M$ stays positive in Figures 3.1 to 3.3, and dies out in Figure 3.4.",
    ),
    reading="“At last” is the end of this trend in $q$, which Figure 3.4 reaches.",
)
paper.record(
    "conclusion-q",
    "section 4.1, fourth paragraph",
    "At the tables' values, $R_0$ falls as $q$ rises.",
    check.all_of(
        check.implies([], dR[q] < 0, where=slopes_in_tables), printed="If $q$ rises, $R_0$ falls."
    ),
    reading=ALONG_Q,
)
any_M = sp.Symbol("M", real=True)
paper.record(
    "conclusion-negative",
    "section 4.1, fourth paragraph",
    "For Table 4, where the disease dies out, the listed solution for $M$ is negative.",
    check.all_of(
        check.implies(sp.Eq(cubic(4).subs(M, any_M), 0), any_M < 0),
        printed="The solution for $M(t)$ is then negative.",
    ),
    reading="The root listed under Table 4, and not the curve, which stays positive.",
)

E6_along_q = fixed(table, "q").equilibria().pick(H, M, P, name="E_6")


def at_E6(values_of_q, *sizes):
    return check.implies(values_of_q, sizes, where={"Y": "H M"}, about=E6_along_q)


most_in_figure_1 = check.all_of(
    check.settles(runs[1], E6.at(tables[1])), at_E6("q = 0.7", "Y > 0.75", "P > 0.64")
)
P_without_disease = check.formula("8/13", model.substitute(E4.point[P], table), name="P_4")
paper.record(
    "conclusion-predators",
    "section 4.1, last paragraph",
    "Figure 3.1 has the most infected prey and, only because $q < 1$ there, the most predators.",
    check.all_of(
        most_in_figure_1,
        at_E6("q >= 1.6", "Y < 0.3", "P < 8/13"),
        P_without_disease,
        printed="If $R_0 > 1$ is very large, the infected prey are very many, and so the predators "
        "increase too, as Figure 3.1 shows.",
    ),
    reading=f"{ALONG_Q} The final state of Figure 3.1 beside those of the other three.",
)
paper.record(
    "conclusion-near-one",
    "section 4.1, last paragraph",
    "Figure 3.3, with $R_0$ just above 1, has few infected prey and fewer predators.",
    check.all_of(
        at_E6("q = 2", "0 < Y < 0.17", "P < 0.57"),
        most_in_figure_1,
        P_without_disease,
        printed="If $R_0 > 1$ is near one, some infected remain, but so few that the predators "
        "decrease.",
    ),
    reading=f"{ALONG_Q} Figure 3.3 ends with fewer predators than Figure 3.1 or $E_4$.",
)
paper.record(
    "conclusion-healthy",
    "section 4.1, last paragraph",
    "As one control lowers $R_0$ below 1, a small outbreak dies out ever faster.",
    check.all_of(
        check.implies("R_0 < 1", lambda_1 < 0, where=R_0, about=model),
        check.implies([], [dL[p] * dR[p] > 0 for p in (beta, gamma)], where=slopes),
        check.implies([], dL[q] * dR[q] > 0, where=slopes_in_tables),
        check.formula(
            hunt.equations,
            lambda m: [m.equations[u].subs(M, 0) for u in (H, P)],
            name=[r"\dot H|_{M=0}", r"\dot P|_{M=0}"],
            about=model,
        ),
        printed="If $R_0 < 1$ is near zero, the infected prey vanish faster, and the predators "
        "merely follow the growth of the prey.",
    ),
    reading=r"Near $E_4$, where it exists, the rate $\lambda_1$ falls with $R_0$ as $\beta$ alone "
    r"changes, or $\gamma$ alone, or $q$ alone at the tables' values. What remains is the model of "
    "section 3.1.1.",
)

# Our additions. We have not seen Hethcote et al. (2004), so any of them may be known.

paper.addition(
    "reduction",
    "The equations that we use for (3.20) to (3.22) follow from (3.17) to (3.19).",
    check.formula(
        [X_dot + Y_dot, ((1 - M) * Y_dot - M * X_dot) / H, P_dot],
        lambda m: list(m.equations.values()),
        name=[r"\dot H", r"\dot M", r"\dot P"],
        about=model,
    ),
)
paper.addition(
    "hunt-e3-always",
    "Without disease, prey and predator are stable together wherever they can coexist.",
    check.theorem(hunt_E3, "stable"),
)
paper.addition(
    "r0-needs-e4",
    "Where $E_4$ does not exist, $R_0$ can exceed 1 although healthy prey alone are stable.",
    check.possible([*nobody_invades, "R_0 > 1"], given=assumptions, where=R_0, about=model),
)
at_E4 = {"H_4": H_4, "P_4": P_4, "d": b - r}
infections = r"\frac{\beta}{\gamma + d + (1 - \theta) r H_4/K + aqP_4}"
paper.addition(
    "next-generation",
    r"The next-generation number $\mathcal R$ differs from $R_0$, and crosses 1 together with it.",
    check.all_of(
        check.formula(
            infections,
            lambda m: m.r0(
                [Y], at={X: H_4, Y: 0, P: P_4}, new_infections={Y: beta * X * Y / (X + Y)}
            ),
            name=r"\mathcal R",
            where=at_E4,
            about=counts,
        ),
        check.equivalent(
            f"{infections} < 1", "R_0 < 1", given=assumptions, where=R_0 | at_E4, about=E4
        ),
    ),
)
q_star = 1 + (beta - gamma - b + theta * r * H_4 / K) / (a * P_4)
paper.addition(
    "q-threshold",
    "$E_4$ is stable just when $q > q^*$. For the tables, "
    f"$q^* = {model.substitute(q_star, table)}$.",
    check.theorem(E4, "stable", "q > q^*", iff=True, where={"q^*": q_star}),
)
paper.addition(
    "fewer-predators",
    "With the tables' $K$, $k$, $a$, $c$ and $r$, and $q > 1$, the disease always leaves fewer "
    "predators, however large $R_0$ is.",
    check.all_of(
        check.equivalent(P_6 > P_4, H_4 + H_6 > K, given=[q > 1, M > 0]),
        check.implies([q > 1, M > 0], model.substitute(P_6 - P_4, table) < 0),
        printed="For $q > 1$, $E_6$ has more predators than $E_4$ if and only if their two prey "
        "totals $H$ add up to more than $K$. With $K = 2.6$ and $k = a = c = r = 1$, it has fewer.",
    ),
    replaces=["conclusion-predators-general"],
    explore=repaired | start | {"q": 1.6, "beta": 3},
)

R_contagious = model.substitute(R, contagious)
contagious_E6 = fixed(contagious).equilibria().pick(H, M, P, name="E_6")
paper.addition(
    "two-stable-states",
    "An established disease can last although $R_0 < 1$.",
    check.all_of(
        check.implies([], "R_0 < 1", where={"R_0": R_contagious}),
        check.possible("M > 0.4", about=contagious_E6),
        check.theorem(contagious_E6, "stable", "M > 0.4"),
        printed=r"Take the tables with $b = 1.02$, $\gamma = 0.03$, $\beta = 3$ and $q = 5$. Then "
        f"$R_0 = {R_contagious}$, and yet an endemic state is stable.",
    ),
    replaces=["r0-certainly-free"],
    explore=contagious | start | {"until": 150},
)
h = sp.Symbol("h", positive=True)
with_h = {"given": assumptions, "where": {h: H_4 / K}}
beta_at_1 = gamma + b - theta * r * h + (q - 1) * r * (1 - h)  # where R_0 = 1
feedback, damping = (q - 1) ** 2 * r * (1 - 2 * h), gamma + b + (q - 2) * theta * r * h
paper.addition(
    "direction",
    "At $R_0 = 1$ the endemic branch is backward or forward, as one inequality decides.",
    check.all_of(
        check.bifurcation(E4, "backward", beta, beta_at_1, feedback > damping, **with_h),
        check.bifurcation(E4, "forward", beta, beta_at_1, feedback < damping, **with_h),
    ),
)


x, delta, invasion = sp.Symbol("x", positive=True), *sp.symbols("delta lambda_1", real=True)
in_full = {x: H / K, h: H_4 / K, delta: beta - gamma - b, invasion: lambda_1}
squares = r * (h - x) ** 2 + h * (gamma + b - theta * r * x) * M**2 / (1 - M)
descent = invasion * M * x + delta * M * (h - x) - squares
known = [h < 1, invasion < 0, invasion <= delta + theta * r * h]
moderate = [
    delta < 2 * sp.sqrt(r * h * (gamma + b - theta * r * h)),
    theta**2 * r * h < 4 * (gamma + b - theta * r),
]
off_E4 = [x <= 1, sp.Lt(M, 1), sp.Ne(M, 0) | sp.Ne(x, h)]
paper.addition(
    "global",
    r"If $\beta$ is moderate, $R_0 < 1$ ends the disease however widespread it is.",
    check.all_of(
        check.invariant(model, ["M < 1", "H <= K"], given=assumptions),
        check.formula(descent, V_dot / (k * K), name=r"\dot V/(kK)", where=in_full),
        check.implies([E4.exists_if, R < 1], known, given=assumptions, where=in_full, about=model),
        check.implies([*known, *off_E4, *moderate], descent < 0, given=[b > r, theta < 1]),
        printed=r"Let $b > r$, $\theta < 1$, $q \ge 1$, $h = c/(kaK) < 1$ and $\theta^2 rh < "
        r"4(\gamma + b - \theta r)$. If $R_0 < 1$ and $\beta < \gamma + b + 2\sqrt{rh(\gamma + b "
        r"- \theta rh)}$, then $E_4$ attracts every start with $0 < H \le K$, $M < 1$ and $P > 0$.",
        argument=r"Here $V = k(H - H_4 \ln X) + P - P_4 \ln P$, where $H_4$ and $P_4$ are those of "
        r"$E_4$. It is least at $E_4$, falls everywhere else, and grows without bound as $H$, $P$ "
        r"or $1 - M$ tends to 0, or $P$ to infinity. So Lyapunov's theorem applies.",
    ),
)
M_0 = sp.Symbol("M_0", positive=True)  # as near 1 as we like, so every share below 1 is covered
by_beta_and_q = fixed(repaired, "beta", "q")
habitat = {name: value for name, value in repaired.items() if name not in ("beta", "q")}
R_0_there = {"R_0": model.substitute(R, habitat)}
paper.addition(
    "global-in-tables",
    r"With the tables' other values and $\beta \le 2.1$, $R_0 < 1$ ends any outbreak.",
    check.all_of(
        check.theorem(
            by_beta_and_q.equilibria().pick(H, P, name="E_4"),
            "globally stable",
            "R_0 < 1",
            given=["beta <= 2.1", "q >= 1", M_0 > 0.9, M_0 < 1],
            where=R_0_there,
            lyapunov="H - ln(H (1 - M)) + P - P^* ln(P)",
            within=["H <= 2.6", M <= M_0],
        ),
        printed=r"If $\beta \le 2.1$, $q \ge 1$ and $R_0 < 1$, then $E_4$ attracts every start "
        r"with $0 < H \le 2.6$, $0 < M < 1$ and $P > 0$.",
    ),
)
paper.addition(
    "no-second-state",
    r"With the same values, $R_0 < 1$ leaves no $E_6$ for $\beta \le 2.25$, but can at 2.28.",
    check.all_of(
        check.count(
            by_beta_and_q, "H M P", 0, ["beta <= 2.25", "q >= 1", "R_0 < 1"], where=R_0_there
        ),
        check.possible(
            ["beta = 2.28", "q = 3.5", "R_0 < 1"],
            where=R_0_there,
            about=by_beta_and_q.equilibria().pick(H, M, P, name="E_6"),
        ),
        printed=r"If $\beta \le 2.25$, $q \ge 1$ and $R_0 < 1$, there is no $E_6$. At "
        r"$\beta = 2.28$ and $q = 3.5$, $E_6$ exists although $R_0 < 1$.",
    ),
    explore=repaired | {"beta": 2.28, "q": 3.5, "H": 0.74, "M": 0.14, "P": 0.53, "until": 300},
)
paper.addition(
    "weak-disease",
    "A disease that cannot spread without predators dies out, whatever the predator does.",
    check.bounded(model, M, 0, f"{spread} < 0", **biological),
)
