"""The claims of Salamah, Achmad and Nurwan (2020), in the paper's order.

A formula in quotes is as the paper prints it, unless it is called `correct` or `mended`.
"""

import sympy as sp

from ecoepi import Model, Paper, check

paper = Paper("salamah2020")
flow = Model(
    {
        "S": "r*S*(1 - (S + I)/K) - beta*S*I - a*S*Y",
        "I": "beta*S*I - b*I*Y - alpha*I",
        "Y": "c*S*Y + d*I*Y - delta*Y",
    }
)
model = flow.euler("h")

set_1 = dict(r=5, K=10, alpha=2.3, beta=0.2, delta=3.5, a=0.8, b=0.9, c=0.3, d=0.25, h=0.02)
set_2 = dict(r=1, K=10, alpha=5, beta=0.5, delta=1.5, a=3, b=3.5, c=0.2, d=1, h=0.02)
set_3 = dict(r=1, K=10, alpha=5, beta=0.56, delta=3, a=1, b=1, c=0.1, d=3, h=0.02)
set_4 = dict(r=1, K=10, alpha=7, beta=5, delta=7, a=3, b=1, c=5.5, d=5, h=0.02)
starts = [
    {"S": 0.005, "I": 0.006, "Y": 0.004},
    {"S": 0.07, "I": 0.05, "Y": 0.04},
    {"S": 0.4, "I": 0.1, "Y": 0.5},
]

# Our own values: those that give the quoted points, and the counterexamples at E_4.
repaired_3 = set_3 | {"beta": 1}
nearby_4 = set_4 | {"c": 4.5}
repaired_4 = nearby_4 | {"h": 0.002}
long_step = dict(r=8, K=1, alpha=1, beta=3, delta=2, a=1, b=1, c=3, d=1, h=1)
saddle = dict(r=10, K=1, alpha=8, beta=10, delta=5, a=1, b=10, c=6, d=0.2, h=0.1)
false_flip = dict(r="32/3", K=4, alpha=5.5, beta=2, delta=12.5, a="1/3", b=0.5, c=4, d=1, h=1)
spiral = dict(r=5, K=2, alpha=2, beta=2, delta=10, a=1, b=0.25, c=8, d=4, h=0.1)

S, I, Y = model.states
h = model.symbols("h")[0]
z = sp.Symbol("lambda", real=True)

equilibria = model.equilibria()
E0 = equilibria.pick(name="E_0")
E1 = equilibria.pick(S, name="E_1")
E2 = equilibria.pick(S, Y, name="E_2")
E3 = equilibria.pick(S, I, name="E_3")
E4 = equilibria.pick(S, I, Y, name="E_4")

POINTS, STABILITY = "section Titik Keseimbangan", "section Analisis Kestabilan"
X = {"x": r"\frac{r b (\delta-Kd)+K(\beta\delta b-\alpha ad)}{r b (c-d)+K\beta(cb-ad)}"}
coexistence = r"\frac{\alpha}{\beta} < x < \frac{\delta}{c}"


def minor(M, i, j):
    """A minor of a 3 by 3 matrix. SymPy's own spends long on simplifying it."""
    rest = M.minor_submatrix(i, j)
    return rest[0, 0] * rest[1, 1] - rest[0, 1] * rest[1, 0]


def determinant(M):
    return sum((-1) ** j * M[0, j] * minor(M, 0, j) for j in range(3))


def characteristic(E):
    return determinant(z * sp.eye(3) - E.jacobian)


def runs(values, steps):
    return [model.simulate(values, start, steps) for start in starts]


def beside_E4(values, steps):
    """A setting for the explorer that starts 2% away from E_4."""
    start = {state: round(1.02 * size, 4) for state, size in E4.at(values).point.items()}
    return values | start | {"until": steps}


# Abstract

paper.record(
    "abstract-count",
    "abstract",
    "There are five fixed points, with the populations named, as the conclusion also says.",
    check.all_of(
        check.count(model, [], 1),
        check.count(model, [S], 1),
        check.count(model, [S, Y], 1, r"\delta < Kc"),
        check.count(model, [S, I], 1, r"\alpha < K\beta"),
        check.count(model, [S, I, Y], 1, coexistence, where=X),
        check.count(model, [I], 0),
        check.count(model, [Y], 0),
        check.count(model, [I, Y], 0),
        printed="There are five fixed points: all populations extinct, infected prey and predators "
        "extinct, infected prey extinct, predators extinct, and all living together.",
    ),
    reading="Five formulas, each a fixed point at the values where it exists.",
    replaces=["conclusion-count"],
)
paper.record(
    "abstract-conditional",
    "abstract",
    "Each of $E_1$ to $E_4$ is stable for some values, and unstable for others.",
    check.all_of(
        check.theorem(E1, "stable", where=set_1),
        check.theorem(E1, "unstable", where=set_3),
        check.theorem(E2, "stable", where=set_2),
        check.theorem(E2, "unstable", where=nearby_4),
        check.theorem(E3, "stable", where=set_3),
        check.theorem(E3, "unstable", where=set_4),
        check.theorem(E4, "stable", where=repaired_4),
        check.theorem(E4, "unstable", where=nearby_4),
        printed="The stability of $E_1$, $E_2$, $E_3$ and $E_4$ depends on certain conditions.",
    ),
    replaces=["conclusion-conditional"],
)

# Equation 2, and the fixed points

paper.record(
    "eq2",
    "equation 2",
    "The map is Euler's method applied to equation (1).",
    check.formula(
        [
            r"S + h [rS(1 - (S + I)/K) - \beta SI - aSY]",
            r"I + h [\beta SI - bIY - \alpha I]",
            r"Y + h [cSY + dIY - \delta Y]",
        ],
        lambda m: m.equations,
        name=["S(n+1)", "I(n+1)", "Y(n+1)"],
        about=model,
    ),
    reading="We write $S$, $I$ and $Y$ for $S(n)$, $I(n)$ and $Y(n)$, as equation (3) does.",
    replaces=["abstract-euler", "conclusion-euler"],
)

for id, E, point, condition in [
    ("e0", E0, ["0", "0", "0"], None),
    ("e1", E1, ["K", "0", "0"], None),
    ("e2", E2, [r"\frac{\delta}{c}", "0", r"\frac{r(Kc-\delta)}{Kac}"], r"\delta < Kc"),
    (
        "e3",
        E3,
        [r"\frac{\alpha}{\beta}", r"\frac{r(K\beta-\alpha)}{\beta(K\beta+r)}", "0"],
        r"\alpha < K\beta",
    ),
]:
    paper.record(
        id,
        f"{POINTS}, ${E.name}$",
        f"The coordinates of ${E.name}$.",
        check.formula(point, lambda E: E.point, name=E.name, about=E),
    )
    if condition:
        paper.record(
            f"{id}-exists",
            f"{POINTS}, ${E.name}$",
            f"The condition for ${E.name}$ to exist.",
            check.theorem(E, "exists", condition),
        )
paper.record(
    "e4",
    f"{POINTS}, $E_4$",
    "The coordinates of $E_4$, with the formula for $x$.",
    check.formula(
        ["x", r"\frac{\delta-cx}{d}", r"\frac{\beta x-\alpha}{b}"],
        lambda E: E.point,
        name="E_4",
        where=X,
        about=E4,
    ),
    replaces=["e4-x"],
)
E4_conditions = [r"x \geq 0", r"\delta > Kd", r"b\beta\delta > ad", "c > d", "bcd > abd"]
paper.record(
    "e4-exists",
    f"{POINTS}, the conditions for $E_4$",
    "The conditions for coexistence allow a negative number of infected prey or predators.",
    check.theorem(E4, "exists", E4_conditions, where=X),
    expect="refuted",
    severity="formula",
    reading="All five conditions are required.",
    correction=check.theorem(E4, "exists", coexistence, iff=True, where=X),
    effect="Theorem 5 assumes the right condition.",
    replaces=["e4-positive"],
)

# The Jacobian

paper.record(
    "jacobian",
    f"{STABILITY}, $a_{{12}}$",
    r"In the entry $a_{12}$ of the Jacobian, the term $h\beta$ lacks its factor $S$.",
    check.formula(
        r"-\frac{hrs}{K} - h\beta",
        lambda m: m.jacobian[0, 1],
        name="a_{12}",
        correct=r"-\frac{hrS}{K} - h\beta S",
        where={"s": "S"},
        about=model,
    ),
    expect="refuted",
    severity="formula",
    reading="The small $s$, which may come from our copy, is $S$.",
    effect="The matrix at $E_4$ has this entry right.",
)
entries = {
    (1, 1): r"1 + hr - \frac{2hr}{K} S - \frac{hr}{K} I - h\beta I - haY",
    (1, 3): "-haS",
    (2, 1): r"h\beta I",
    (2, 2): r"1 + h\beta S - hbY - h\alpha",
    (2, 3): "-hbI",
    (3, 1): "hcY",
    (3, 2): "hdY",
    (3, 3): r"1 + hcS + hdI - h\delta",
}
paper.record(
    "jacobian-others",
    f"{STABILITY}, $J_E$",
    "The other eight entries of the Jacobian.",
    check.formula(
        list(entries.values()),
        lambda m: [m.jacobian[i - 1, j - 1] for i, j in entries],
        name=[f"a_{{{i}{j}}}" for i, j in entries],
        about=model,
    ),
)

# The definition. Parts 3 and 4 are held against the use that Theorems 1 and 2 make of them.

at_E0 = {"lambda_1": "1 + hr", "lambda_2": r"1 - h\alpha", "lambda_3": r"1 - h\delta"}
at_E1 = {
    "lambda_1": "1 - hr",
    "lambda_2": r"1 + h(K\beta - \alpha)",
    "lambda_3": r"1 + h(Kc - \delta)",
}
two_outside = (
    r"(|\lambda_1| > 1 and |\lambda_2| > 1 and |\lambda_3| < 1)"
    r" or (|\lambda_1| < 1 and |\lambda_2| > 1 and |\lambda_3| > 1)"
)
one_outside = [r"|\lambda_1| > 1", r"|\lambda_2| < 1", r"|\lambda_3| < 1"]
paper.record(
    "definition-3",
    f"{STABILITY}, item 3 of the definition",
    "Add the saddle with just one eigenvalue outside the unit circle, such as $E_0$ in Theorem 1.",
    check.all_of(
        check.implies([], two_outside, where=at_E0 | set_1, about=model),
        printed=r"A saddle has $|\lambda_1| > 1, |\lambda_2| > 1$ and $|\lambda_3| < 1$, or "
        r"$|\lambda_1| < 1, |\lambda_2| > 1$ and $|\lambda_3| > 1$.",
    ),
    expect="refuted",
    severity="misprint",
    reading="The definition is meant to cover $E_0$, which we take at the values of Figure 1.",
    correction=check.all_of(
        check.implies([], one_outside, where=at_E0 | set_1, about=model),
        check.theorem(E0, "saddle", where=set_1),
        printed=r"A saddle may also have $|\lambda_1| > 1, |\lambda_2| < 1$ and $|\lambda_3| < 1$.",
    ),
)
E1_edge = (
    r"h = \frac{2}{r} or h = \frac{2}{\alpha - K\beta} or K\beta = \alpha"
    r" or h = \frac{2}{\delta - Kc} or Kc = \delta"
)
on_circle = [r"|\lambda_1| = 1", r"|\lambda_2| = 1", r"|\lambda_3| = 1"]
paper.record(
    "definition-4",
    f"{STABILITY}, item 4 of the definition",
    'For "and", read "or": one eigenvalue on the unit circle is enough, as in Theorem 2.3.',
    check.all_of(
        check.implies(E1_edge, on_circle, where=at_E1, about=model),
        printed=r"Non-hyperbolic means $|\lambda_1| = 1, |\lambda_2| = 1$, and $|\lambda_3| = 1$.",
    ),
    expect="refuted",
    severity="misprint",
    reading="The definition is meant to cover the cases of Theorem 2.3.",
    correction=check.all_of(
        check.implies(E1_edge, " or ".join(on_circle), where=at_E1, about=model),
        printed=r"Non-hyperbolic means $|\lambda_1| = 1, |\lambda_2| = 1$, or $|\lambda_3| = 1$.",
    ),
)

# Lemma 1. The roots of a real quadratic are u + iw and v - iw, with w = 0 or u = v.

t, u, v, w, B, C = sp.symbols("t u v w B C", real=True)
real_or_pair = sp.Eq(w * (u - v), 0)
size_1, size_2 = u**2 + w**2, v**2 + w**2
quadratic = {B: -(u + v), C: u * v + w**2}
at_plus_1, at_minus_1 = 1 + B + C, 1 - B + C
both_inside = [size_1 < 1, size_2 < 1]
PART_1 = r"$|\lambda_1| < 1$ and $|\lambda_2| < 1$ if and only if $F(-1) > 0$ and $C < 1$."


def located(roots, test, hypothesis=at_plus_1 > 0):
    given = [real_or_pair, size_1 <= size_2, hypothesis]
    return check.equivalent(roots, test, given=given, where=quadratic)


paper.record(
    "lemma1-hypothesis",
    "lemma 1",
    r"For $F(\lambda) > 0$, read $F(1) > 0$.",
    check.all_of(
        located(both_inside, [at_minus_1 > 0, C < 1], z**2 + B * z + C > 0),
        printed=rf"If $F(\lambda) > 0$, then {PART_1}",
    ),
    expect="refuted",
    severity="misprint",
    reading=r"$F(\lambda) > 0$ for some $\lambda$. If it held for every $\lambda$, parts 2 and 3 "
    "could not occur.",
    correction=check.all_of(
        located(both_inside, [at_minus_1 > 0, C < 1]), printed=f"If $F(1) > 0$, then {PART_1}"
    ),
)
lemma_1 = [
    (PART_1, both_inside, [at_minus_1 > 0, C < 1]),
    (
        r"$\lambda_1 = -1$ and $|\lambda_2| \neq 1$ if and only if $F(-1) = 0$ and $B \neq 0, 2$.",
        [sp.Eq(w, 0), sp.Eq(u, -1) & sp.Ne(size_2, 1) | sp.Eq(v, -1) & sp.Ne(size_1, 1)],
        [sp.Eq(at_minus_1, 0), sp.Ne(B, 0), sp.Ne(B, 2)],
    ),
    (
        r"$|\lambda_1| < 1$ and $|\lambda_2| > 1$ if and only if $F(-1) < 0$.",
        [size_1 < 1, size_2 > 1],
        [at_minus_1 < 0],
    ),
    (
        r"$|\lambda_1| > 1$ and $|\lambda_2| > 1$ if and only if $F(-1) > 0$ and $C > 1$.",
        [size_1 > 1, size_2 > 1],
        [at_minus_1 > 0, C > 1],
    ),
    (
        r"$\lambda_1$ and $\lambda_2$ are complex conjugates with $|\lambda_1| = |\lambda_2| = 1$ "
        "if and only if $B^2 - 4AC < 0$ and $C = 1$.",
        [sp.Ne(w, 0), sp.Eq(size_1, 1), sp.Eq(size_2, 1)],
        [B**2 - 4 * C < 0, sp.Eq(C, 1)],
    ),
]
for part, (sentence, roots, test) in enumerate(lemma_1, 1):
    paper.record(
        f"lemma1-{part}",
        f"lemma 1.{part}",
        sentence,
        check.all_of(located(roots, test), printed=sentence),
        reading="The hypothesis is $F(1) > 0$, the roots are $u + iw$ and $v - iw$ in either order"
        + (", and $A$ is the leading coefficient 1." if part == 5 else "."),
    )

# Lemma 2. A real cubic has a third root t. We call its coefficients b_1 to b_3, as Theorem 5 does.

DELTA = {"Delta": "(b_1 b_2 - 9b_3)^2 - 4(b_1^2 - 3b_2)(b_2^2 - 3b_1 b_3)"}
cubic = DELTA | {"b_1": -(t + u + v), "b_2": t * (u + v) + u * v + w**2, "b_3": -t * (u * v + w**2)}
any_cubic = {"given": real_or_pair, "where": cubic}
LEADING = "The $a$ in $A = b^2 - 3ac$ is the leading coefficient 1."
ROOTS = "We write the coefficients as $b_1, b_2, b_3$ and the roots as $t$, $u + iw$ and $v - iw$."
distinct = sp.Ne(w, 0) | sp.Ne(t, u) & sp.Ne(u, v) & sp.Ne(v, t)
paper.record(
    "lemma2-1",
    "lemma 2.1",
    r'For "distinct", read "real": two roots coincide when $\Delta = 0$.',
    check.all_of(
        check.implies(r"\Delta \leq 0", distinct, **any_cubic),
        printed=r"The equation has three distinct roots if and only if $\Delta \leq 0$.",
    ),
    expect="refuted",
    severity="misprint",
    reading=f"{LEADING} {ROOTS}",
    correction=check.all_of(
        check.equivalent(sp.Eq(w, 0), r"\Delta \leq 0", **any_cubic),
        printed=r"The equation has three real roots if and only if $\Delta \leq 0$.",
    ),
)
paper.record(
    "lemma2-2",
    "lemma 2.2",
    r"A cubic has a complex pair of roots just when $\Delta > 0$.",
    check.all_of(
        check.equivalent(sp.Ne(w, 0), r"\Delta > 0", **any_cubic),
        printed=r"There is one real root and a complex conjugate pair if and only if $\Delta > 0$.",
    ),
    reading=f"{LEADING} {ROOTS}",
)


def cube_roots(factor, printed):
    """Whether Y_1 and Y_2 give back the pair u + i omega and u - i omega, beside the root t."""
    omega = sp.Symbol("omega", positive=True)
    size = u**2 + omega**2
    b, c, d = -(t + 2 * u), 2 * t * u + size, -t * size
    A, B, C = b**2 - 3 * c, b * c - 9 * d, c**2 - 3 * b * d
    root = sp.sqrt(sp.factor(B**2 - 4 * A * C))
    needed = [
        sp.Eq(b * A + factor * (-B + sign * root) / 2, (u - t + sign * sp.sqrt(3) * omega) ** 3)
        for sign in (1, -1)
    ]
    return check.all_of(check.implies([], needed), printed=printed)


paper.record(
    "lemma2-roots",
    "lemma 2.2, $Y_{12}$",
    "The formula for the complex roots of a cubic lacks a factor 3.",
    cube_roots(1, r"$Y_{12} = bA + \frac{-B \pm \sqrt{B^2 - 4AC}}{2}$."),
    correction=cube_roots(3, r"$Y_{12} = bA + 3\frac{-B \pm \sqrt{B^2 - 4AC}}{2}$."),
    expect="refuted",
    severity="formula",
    reading=rf"{LEADING} To give the roots $u \pm i\omega$ beside $t$, the lemma needs "
    r"$Y_{1,2} = (u - t \pm \sqrt{3}\omega)^3$.",
    effect="The paper does not use this formula later.",
)

# Theorems 1 and 2

J0 = [["1 + hr", "0", "0"], ["0", r"1 - h\alpha", "0"], ["0", "0", r"1 - h\delta"]]
paper.record(
    "e0-matrix",
    f"{STABILITY}, $J_{{E_0}}$",
    "The Jacobian at $E_0$, and so its three eigenvalues.",
    check.formula(J0, lambda E: E.jacobian, name="J_{E_0}", about=E0),
    replaces=["e0-eigenvalues"],
)
paper.record(
    "thm1",
    "theorem 1",
    "$E_0$ is always unstable, as the abstract and the conclusion also say.",
    check.theorem(E0, "unstable"),
    replaces=["abstract-e0", "conclusion-e0"],
)
one_inside = [
    r"h < \frac{2}{\alpha} or h < \frac{2}{\delta}",
    r"h \neq \frac{2}{\alpha}",
    r"h \neq \frac{2}{\delta}",
]
paper.record(
    "thm1-saddle",
    "theorem 1",
    "For a long step, $E_0$ is a source and not a saddle.",
    check.all_of(check.theorem(E0, "saddle"), printed="$E_0$ is unstable (saddle)."),
    expect="refuted",
    severity="misprint",
    reading="A saddle has eigenvalues on both sides of the unit circle, and none on it.",
    correction=check.theorem(E0, "saddle", one_inside, iff=True),
    effect="Only the name: $E_0$ is unstable at every step.",
)

paper.record(
    "e1-eigenvalues",
    f"{STABILITY}, the eigenvalues at $E_1$",
    "The eigenvalues at $E_1$.",
    check.eigenvalues(list(at_E1.values()), lambda E: E.jacobian, about=E1),
)
theorem_2 = [
    r"h < \frac{2}{r}",
    r"h < \frac{2}{\alpha - K\beta}",
    r"K\beta < \alpha",
    r"h < \frac{2}{\delta - Kc}",
    r"Kc < \delta",
]
paper.record(
    "thm2-1",
    "theorem 2.1",
    "The condition for $E_1$ to be stable.",
    check.theorem(E1, "stable", theorem_2),
)
E1_outside = [
    r"h < \frac{2}{r}",
    r"(h > \frac{2}{\alpha - K\beta} and h > \frac{2}{\delta - Kc})"
    r" or (K\beta > \alpha and Kc > \delta)",
]
paper.record(
    "thm2-2",
    "theorem 2.2",
    "The condition for $E_1$ to be unstable.",
    check.theorem(E1, "unstable", E1_outside),
    reading="The brackets are ours.",
)
paper.record(
    "thm2-3",
    "theorem 2.3",
    "The five cases in which $E_1$ is non-hyperbolic.",
    check.theorem(E1, "non-hyperbolic", E1_edge),
)

# Theorem 3

printed_2 = {
    "p": r"-(1 - hr - \frac{2hr\delta}{Kc} - \frac{hr(Kc - \delta)}{Kc} + 1)",
    "q": r"(1 - hr - \frac{2hr\delta}{Kc} - \frac{hr(Kc - \delta)}{Kc})"
    r" - (-\frac{ha\delta}{c})(\frac{hr(Kc - \delta)}{Ka})",
}
mended_2 = {name: formula.replace("1 - hr", "1 + hr") for name, formula in printed_2.items()}
THEOREM_3_STANDS = "Theorem 3 follows from the right value."
paper.record(
    "e2-p",
    f"{STABILITY}, $p$ at $E_2$",
    "In $p$ at $E_2$, for $1 - hr$ read $1 + hr$.",
    check.formula(
        printed_2["p"],
        lambda E: -E.jacobian[::2, ::2].trace(),
        name="p",
        correct=mended_2["p"],
        about=E2,
    ),
    expect="refuted",
    severity="formula",
    effect=THEOREM_3_STANDS,
)
paper.record(
    "e2-q",
    f"{STABILITY}, $q$ at $E_2$",
    "In $q$ at $E_2$, for $1 - hr$ read $1 + hr$.",
    check.formula(
        printed_2["q"],
        lambda E: minor(E.jacobian, 1, 1),
        name="q",
        correct=mended_2["q"],
        about=E2,
    ),
    expect="refuted",
    severity="formula",
    effect=THEOREM_3_STANDS,
)
as_printed, as_mended = (
    check.formula(
        r"(\lambda - a_{22})(\lambda^2 + p\lambda + q)",
        characteristic,
        name=r"F(\lambda)",
        where=coefficients | {"a_22": E2.jacobian[1, 1]},
        about=E2,
    )
    for coefficients in (printed_2, mended_2)
)
paper.record(
    "e2-polynomial",
    rf"{STABILITY}, $F(\lambda)$ at $E_2$",
    "The characteristic polynomial at $E_2$ inherits the sign in $p$ and $q$.",
    as_printed,
    expect="refuted",
    root="e2-p",
    correction=as_mended,
)
mended_lambda_1 = r"(1 + \frac{h\beta\delta}{c} - \frac{hrb(Kc - \delta)}{Kac} - h\alpha)"
paper.record(
    "e2-lambda1",
    rf"{STABILITY}, $\lambda_1$ at $E_2$",
    r"The eigenvalue $\lambda_1$ at $E_2$ lacks the term $-h\alpha$.",
    check.formula(
        r"(1 + \frac{h\beta\delta}{c} - \frac{hrb(Kc - \delta)}{Kac})",
        lambda E: E.jacobian[1, 1],
        name=r"\lambda_1",
        correct=mended_lambda_1,
        about=E2,
    ),
    expect="refuted",
    severity="formula",
    effect=THEOREM_3_STANDS,
)

h_2 = r"\frac{2Kac}{Ka(c\alpha - \beta\delta) + br(Kc - \delta)}"
E2_assumed = [r"\beta\delta < c\alpha", r"\delta < Kc"]
for case, step, printed, mended in [
    (1, f"h < {h_2}", r"0 < \lambda_1 < 1", r"-1 < \lambda_1 < 1"),
    (2, f"h > {h_2}", r"\lambda_1 > 1", r"\lambda_1 < -1"),
    (3, f"h = {h_2}", r"\lambda_1 = 1", r"\lambda_1 = -1"),
]:
    as_printed, as_mended = (
        check.implies([step, *E2_assumed], then, where={"lambda_1": mended_lambda_1}, about=model)
        for then in (printed, mended)
    )
    paper.record(
        f"e2-case{case}",
        rf"{STABILITY}, case {case} of $\lambda_1$ at $E_2$",
        f"For ${printed}$, read ${mended}$.",
        as_printed,
        expect="refuted",
        severity="misprint",
        reading=r"$\lambda_1$ is the true eigenvalue, from which the bound on $h$ comes.",
        correction=as_mended,
    )


def undefined(part, letter, clause, replaces=()):
    """Record a clause of Theorem 3 or 4 whose two symbols the paper does not define."""
    paper.record(
        f"thm{part.replace('.', '-')}-alternative",
        f"theorem {part}",
        f"A further condition uses ${letter}_1$ and ${letter}_2$, which the paper never defines.",
        check.unreadable(clause, f"They may be the values of ${letter}$ at which $F(-1) = 0$."),
        expect="unreadable",
        replaces=replaces,
    )


lower_2 = r"\frac{2hr\delta + h^2 r\delta^2}{4 + h^2 r\delta}"
invasion = r"\frac{\delta(Ka\beta + br)}{a\alpha + br}"
theorem_3 = [
    f"h < {h_2}",
    r"(2hr\delta + h^2 r\delta^2)/(4 + h^2 r\delta) < Kc < \delta + \frac{1}{h}",
]
E2_given = [r"0 < \delta < Kc", r"\beta\delta < c\alpha"]
paper.record(
    "thm3-1",
    "theorem 3.1",
    "The condition for $E_2$ to be stable.",
    check.theorem(E2, "stable", theorem_3, given=E2_given),
    reading=r"The alternative with $\delta_1$ and $\delta_2$ is judged apart.",
)
undefined(
    "3.1",
    r"\delta",
    r"Or, if $Kc < \frac{2}{h}$ and $Kc < \delta + \frac{1}{h}$, then $0 < \delta_1 < \delta_2$.",
)
E2_outside = [f"h > {h_2} or Kc < {invasion}", f"Kc > {lower_2}", r"Kc > \delta + \frac{1}{h}"]
paper.record(
    "thm3-2",
    "theorem 3.2",
    "The condition for $E_2$ to be unstable.",
    check.theorem(E2, "unstable", E2_outside, given=E2_given),
)
E2_edge = [f"h = {h_2} or Kc = {invasion}", f"Kc = {lower_2}"]
paper.record(
    "thm3-3",
    "theorem 3.3",
    "The condition for $E_2$ to be non-hyperbolic.",
    check.theorem(E2, "non-hyperbolic", E2_edge, given=E2_given),
    reading=r"The alternative with $\delta_1$ and $\delta_2$ is judged apart.",
)
undefined(
    "3.3",
    r"\delta",
    r"Or, if $Kc < \frac{2}{h}$ and $Kc \neq \frac{hr\delta}{2}, \frac{hr\delta}{4}$, then "
    r"$0 < \delta_1 < \delta_2$.",
    replaces=["thm3-3-excluded"],
)

# Theorem 4

printed_3 = {
    "c_1": r"\frac{c\alpha}{\beta} + \frac{rKd}{K\beta + r}",
    "c_2": r"\frac{rda}{\beta(K\beta + r)} + \delta",
    "p": r"-\left(2 - \frac{hr\alpha}{K\beta}\right)",
    "q": r"1 + \frac{h^2 r(K\beta - \alpha) - hr\alpha}{K\beta}",
}
mended_3 = printed_3 | {
    "c_2": r"\frac{rd\alpha}{\beta(K\beta + r)} + \delta",
    "q": r"1 + \frac{h^2 r\alpha(K\beta - \alpha) - hr\alpha}{K\beta}",
}
paper.record(
    "c2",
    f"{STABILITY}, $c_2$ at $E_3$",
    r"In $c_2$, for $a$ read $\alpha$.",
    check.formula(
        printed_3["c_2"],
        lambda E: model.parse(printed_3["c_1"]) - (E.jacobian[2, 2] - 1) / h,
        name="c_2",
        correct=mended_3["c_2"],
        about=E3,
    ),
    reading="$1 + h(c_1 - c_2)$ is the predator's eigenvalue at $E_3$.",
    expect="refuted",
    severity="formula",
    copy_doubt=True,
    effect=r"Theorems 4.1 and 4.3 need $\alpha$, and so does the paper's own check of Figure 3.",
)
paper.record(
    "e3-p",
    f"{STABILITY}, $p$ at $E_3$",
    "The coefficient $p$ at $E_3$.",
    check.formula(printed_3["p"], lambda E: -E.jacobian[:2, :2].trace(), name="p", about=E3),
)
paper.record(
    "e3-q",
    f"{STABILITY}, $q$ at $E_3$",
    r"In $q$ at $E_3$, the term in $h^2$ lacks a factor $\alpha$.",
    check.formula(
        printed_3["q"],
        lambda E: minor(E.jacobian, 2, 2),
        name="q",
        correct=mended_3["q"],
        about=E3,
    ),
    expect="refuted",
    severity="formula",
    effect="Theorem 4 follows from the right value.",
)
as_printed, as_mended = (
    check.formula(
        r"\left(\lambda - (1 + h(c_1 - c_2))\right)(\lambda^2 + p\lambda + q)",
        characteristic,
        name=r"F(\lambda)",
        where=version,
        about=E3,
    )
    for version in (printed_3, mended_3)
)
paper.record(
    "e3-polynomial",
    rf"{STABILITY}, $F(\lambda)$ at $E_3$",
    "The characteristic polynomial at $E_3$ inherits the slips in $q$ and $c_2$.",
    as_printed,
    expect="refuted",
    root="e3-q",
    correction=as_mended,
)
as_printed, as_mended = (
    check.formula(
        "1 + h(c_1 - c_2)", lambda E: E.jacobian[2, 2], name=r"\lambda_1", where=version, about=E3
    )
    for version in (printed_3, mended_3)
)
paper.record(
    "e3-lambda1",
    rf"{STABILITY}, $\lambda_1$ at $E_3$",
    r"The eigenvalue $\lambda_1$ at $E_3$ inherits the slip in $c_2$.",
    as_printed,
    expect="refuted",
    root="c2",
    correction=as_mended,
)

lower_3 = r"\frac{h^2 r \alpha^2 + 2 h r \alpha}{4 + h^2 r \alpha}"
theorem_4 = [r"h < \frac{2}{c_2 - c_1}", rf"{lower_3} < K \beta < \alpha + \frac{{1}}{{h}}"]
paper.record(
    "thm4-1",
    "theorem 4.1",
    "With the printed $c_2$, it can call an unstable $E_3$ stable.",
    check.theorem(E3, "stable", ["0 < c_1 < c_2", *theorem_4], where=printed_3),
    reading=r"The alternative with $\alpha_1$ and $\alpha_2$ is judged apart.",
    expect="refuted",
    root="c2",
    correction=check.theorem(E3, "stable", ["0 < c_1 < c_2", *theorem_4], where=mended_3),
)
undefined(
    "4.1",
    r"\alpha",
    r"Or, if $K\beta < \frac{2}{h}$, then $0 < \alpha_1 < \alpha_2$ and "
    r"$K\beta < \alpha + \frac{1}{h}$.",
)
E3_outside = [
    r"h > \frac{2}{c_2 - c_1} or c_2 < c_1",
    r"K \beta > (h^2 r \alpha^2 + 2 h r \alpha) / (4 + h^2 r \alpha)",
    r"K \beta > \alpha + \frac{1}{h}",
]
paper.record(
    "thm4-2",
    "theorem 4.2",
    "The condition for $E_3$ to be unstable, which holds even with the printed $c_2$.",
    check.theorem(E3, "unstable", E3_outside, where=printed_3),
    reading="The brackets are ours, and follow the layout of Theorem 3.2.",
)
E3_edge = rf"h = \frac{{2}}{{c_2 - c_1}} or c_1 = c_2 or K \beta = {lower_3}"
paper.record(
    "thm4-3",
    "theorem 4.3",
    "With the printed $c_2$, it can call a hyperbolic $E_3$ non-hyperbolic.",
    check.theorem(E3, "non-hyperbolic", E3_edge, where=printed_3),
    reading=r"The alternative with $\alpha_1$ and $\alpha_2$ is judged apart.",
    expect="refuted",
    root="c2",
    correction=check.theorem(E3, "non-hyperbolic", E3_edge, where=mended_3),
)
undefined(
    "4.3",
    r"\alpha",
    r"Or $0 < \alpha_1 < \alpha_2$, then $K\beta < \frac{2}{h}$, "
    r"$K\beta \neq \frac{hr\alpha}{2}, \frac{hr\alpha}{4}$.",
    replaces=["thm4-3-excluded"],
)

# The cubic at E_4

J4 = [
    [r"1 - \frac{hrx}{K}", r"-\frac{hrx}{K} - h\beta x", "-hax"],
    [
        r"h\beta \left(\frac{\delta - cx}{d}\right)",
        "1",
        r"-hb \left(\frac{\delta - cx}{d}\right)",
    ],
    [
        r"hc \left(\frac{\beta x - \alpha}{b}\right)",
        r"hd \left(\frac{\beta x - \alpha}{b}\right)",
        "1",
    ],
]
paper.record(
    "e4-matrix",
    f"{STABILITY}, $J_{{E_4}}$",
    "All nine entries of the Jacobian at $E_4$.",
    check.formula(J4, lambda E: E.jacobian, name="J_{E_4}", where=X, about=E4),
)

l_and_k = X | {"l": r"\delta - cx", "k": r"\beta x - \alpha"}
L_AND_K = r"$l$ is $\delta - cx$, and $k$ is $\beta x - \alpha$."
printed_4 = l_and_k | {
    "b_1": r"\frac{hrx}{K} - 3",
    "b_2": r"3 - \frac{2hrx}{K} + k_1 + k_2",
    "b_3": r"\frac{hrx}{K} - k_1 + k_2 + k_3 - k_4 - 1",
    "k_1": r"\frac{(h^2 r \beta x + h^2 K \beta^2 x) l}{K d}",
    "k_2": r"\frac{h^2 a c x \cdot (k)}{b}",
    "k_3": r"\frac{((h^3 K a d \beta x + h^3 K b c x + h^2 K b d)(-l)) k}{K b d}",
    "k_4": r"\frac{((h^3 r b d x + h^3 K b c \beta x + h^2 K b d)(-l)) (k)}{K b d}",
}
mended_4 = printed_4 | {
    "b_2": r"3 - \frac{2hrx}{K} + k_1 + k_2 + h^2 k l",
    "b_3": r"\frac{hrx}{K} - k_1 - k_2 + k_3 - k_4 - 1",
    "k_3": r"\frac{((-h^3 K a d \beta x + h^3 r b c x + h^2 K b d)(-l)) k}{K b d}",
    "k_4": r"\frac{((h^3 r b d x - h^3 K b c \beta x)(-l)) (k)}{K b d}",
}
WRONG_ROOTS = "The cubic of Theorem 5 has the wrong roots."


def k_1_and_k_2(E):
    """The two terms of b_2 that pair susceptible prey with another population."""
    J = E.jacobian
    return [-J[0, 1] * J[1, 0], -J[0, 2] * J[2, 0]]


def rest_of_b_3(E):
    """What k_3 - k_4 must be, once the other terms of b_3 have their right signs."""
    J = E.jacobian
    return -determinant(J) + J[0, 0] + sum(k_1_and_k_2(E))


paper.record(
    "b1",
    f"{STABILITY}, $b_1$ at $E_4$",
    "The coefficient $b_1$.",
    check.formula(printed_4["b_1"], lambda E: -E.jacobian.trace(), name="b_1", where=X, about=E4),
)
paper.record(
    "b2",
    f"{STABILITY}, $b_2$ at $E_4$",
    "The coefficient $b_2$ lacks the term $h^2 kl$, for predators that eat infected prey.",
    check.formula(
        printed_4["b_2"],
        lambda E: sum(minor(E.jacobian, i, i) for i in range(3)),
        name="b_2",
        correct=mended_4["b_2"],
        where=printed_4,
        about=E4,
    ),
    reading=L_AND_K,
    expect="refuted",
    severity="formula",
    effect=WRONG_ROOTS,
)
paper.record(
    "b3",
    f"{STABILITY}, $b_3$ at $E_4$",
    "In $b_3$, for $+k_2$ read $-k_2$.",
    check.formula(
        printed_4["b_3"],
        lambda E: -determinant(E.jacobian),
        name="b_3",
        correct=mended_4["b_3"],
        where=mended_4,
        about=E4,
    ),
    reading=f"{L_AND_K} The last term, $-1$, is split over two lines of our copy. The slips in "
    "$k_3$ and $k_4$ are mended here, and judged apart.",
    expect="refuted",
    severity="formula",
    effect=WRONG_ROOTS,
)
with_letters = check.formula(
    [printed_4["k_1"], printed_4["k_2"]], k_1_and_k_2, name=["k_1", "k_2"], where=l_and_k, about=E4
)
K_1_AND_K_2 = f"$k_1 = {printed_4['k_1']}$ and $k_2 = {printed_4['k_2']}$".replace(r"\cdot ", "")
paper.record(
    "l-and-k",
    f"{STABILITY}, $k_1$ and $k_2$",
    r"The letters $l$ and $k$ are never defined. Add $l = \delta - cx$ and $k = \beta x - \alpha$.",
    check.contradicted(
        f"{K_1_AND_K_2}.",
        by=check.all_of(
            with_letters,
            printed=rf"{K_1_AND_K_2}, where $l = \delta - cx$ and $k = \beta x - \alpha$.",
        ),
    ),
    reading="$k_1$ and $k_2$ are the terms $-a_{12}a_{21}$ and $-a_{13}a_{31}$ of $b_2$.",
    expect="refuted",
    severity="misprint",
    effect="With the letters defined, both formulas are right.",
)
paper.record(
    "k3-k4",
    f"{STABILITY}, $k_3$ and $k_4$",
    "In $k_3$ and $k_4$, two signs are reversed, one $K$ stands for $r$, and one term is too many.",
    check.formula(
        f"{printed_4['k_3']} - {printed_4['k_4']}",
        rest_of_b_3,
        name="k_3 - k_4",
        correct=f"{mended_4['k_3']} - {mended_4['k_4']}",
        where=l_and_k,
        about=E4,
    ),
    reading=f"{L_AND_K} The paper prints $k_3$ and $k_4$ apart, but the cubic fixes only their "
    "difference, which is the rest of $b_3$ once it has $-k_2$ for $+k_2$.",
    expect="refuted",
    severity="formula",
    effect=WRONG_ROOTS,
)

b_1, b_2, b_3 = sp.symbols("b_1:4", real=True)
F = z**3 + b_1 * z**2 + b_2 * z + b_3
paper.record(
    "derivative",
    rf"{STABILITY}, $F'(\lambda)$ at $E_4$",
    "The middle term of $F'$ lacks a factor 2.",
    check.formula(
        r"3\lambda^2 + b_1 \lambda + b_2",
        lambda E: characteristic(E).diff(z),
        name=r"F'(\lambda)",
        correct=r"3\lambda^2 + 2b_1 \lambda + b_2",
        where=mended_4,
        about=E4,
    ),
    expect="refuted",
    severity="misprint",
    copy_doubt=True,
    reading="Our copy breaks the line just where the 2 would stand. The slip in $b_2$ is mended.",
)
turning = {
    "lambda_1^*": r"\frac{-b_1 + \sqrt{b_1^2 - 3b_2}}{3}",
    "lambda_2^*": r"\frac{-b_1 - \sqrt{b_1^2 - 3b_2}}{3}",
}
paper.record(
    "turning-points",
    rf"{STABILITY}, $\lambda_{{1,2}}^*$",
    r"The two roots $\lambda_{1,2}^*$ of $F'$.",
    check.formula(
        list(turning.values()),
        sp.solve(F.diff(z), z)[::-1],
        name=[r"\lambda_1^*", r"\lambda_2^*"],
    ),
    reading="$F'$ is the derivative of $F$.",
)
E4_assumed = [r"\alpha < \beta x", r"cx < \delta", *E4_conditions]
both_positive = [r"\lambda_1^* > 0", r"\lambda_2^* > 0"]
as_printed, with_mended_cubic = (
    check.implies(
        [r"h > \frac{3K}{r} x", r"h > \frac{3K}{rx}", *E4_assumed],
        both_positive,
        where=version | turning | long_step,
        about=model,
    )
    for version in (printed_4, mended_4)
)
assert with_mended_cubic.verdict == "refuted"
paper.record(
    "turning-signs",
    rf"{STABILITY}, the sign of $\lambda_{{1,2}}^*$",
    "The inequality is reversed: both roots of $F'$ can be positive only if $h < 3K/(rx)$.",
    check.all_of(as_printed, printed=r"$\lambda_{1,2}^* > 0$ if $h > \frac{3K}{r} x$."),
    reading=rf"The bound may also mean $3K/(rx)$, and our example exceeds both. {L_AND_K}",
    expect="refuted",
    severity="formula",
    correction=check.all_of(
        check.equivalent(
            both_positive,
            [r"h < \frac{3K}{rx}", b_2 > 0],
            given=["x > 0", r"b_1^2 \geq 3b_2"],
            where=turning | {"b_1": printed_4["b_1"]},
        ),
        printed=r"With $x > 0$, real roots have $\lambda_{1,2}^* > 0$ if and only if "
        r"$h < \frac{3K}{rx}$ and $b_2 > 0$.",
    ),
    effect="Theorem 5 does not use it.",
)

# Theorem 5. Each counterexample meets all the paper's conditions for E_4. Each correction is proved
# for the roots of any real cubic, and the mended cubic is shown to be the one of E_4.

F_plus, F_minus = "1 + b_1 + b_2 + b_3", "-1 + b_1 - b_2 + b_3"
part_1 = [r"\Delta \leq 0", f"{F_minus} < 0", r"-1 < \lambda_2^*", r"\lambda_1^* < 1"]
part_2 = [r"\Delta \leq 0", f"{F_minus} = 0"]
jury_test = [f"{F_plus} > 0", f"{F_minus} < 0", "b_3^2 < 1", "1 - b_3^2 > b_2 - b_1 b_3"]
all_inside = [t**2 < 1, *both_inside]
is_characteristic = check.formula(
    r"\lambda^3 + b_1 \lambda^2 + b_2 \lambda + b_3",
    characteristic,
    name=r"F(\lambda)",
    where=mended_4,
    about=E4,
)
GIVEN = r"Let $\alpha < \beta x$, $cx < \delta$, $k_4 < 2k_2 + k_3$."
MENDED = r"Let $\alpha < \beta x$, $cx < \delta$, with $b_2$, $b_3$, $k_3$ and $k_4$ mended."
STABLE_IF = r"$\Delta \leq 0$, $F(-1) < 0$, and the roots of $F'$ meet $-1 < \lambda_{1,2}^* < 1$."
EDGE_IF = r"$E_4$ is non-hyperbolic if $\Delta \leq 0$ and $F(-1) = 0$."


def theorem_5(kind, conditions, version, values):
    given = ["k_4 < 2k_2 + k_3", *E4_assumed]
    where = version | DELTA | values | (turning if kind == "stable" else {})
    return check.theorem(E4, kind, conditions, given=given, where=where)


assert check.formula("2k_2 + k_3 - k_4", F_plus, where=printed_4, about=model)
assert theorem_5("stable", part_1, mended_4, saddle).verdict == "refuted"
paper.record(
    "thm5-1",
    "theorem 5.1",
    "For $k_4 < 2k_2 + k_3$, read $F(1) > 0$.",
    check.all_of(
        theorem_5("stable", part_1, printed_4, saddle),
        printed=f"{GIVEN} $E_4$ is stable if {STABLE_IF}",
    ),
    reading=L_AND_K,
    expect="refuted",
    severity="conclusion",
    correction=check.all_of(
        is_characteristic,
        check.implies(
            [f"{F_plus} > 0", *part_1], all_inside, given=real_or_pair, where=cubic | turning
        ),
        printed=f"{MENDED} $E_4$ is stable if $F(1) > 0$, {STABLE_IF}",
    ),
    effect="The printed inequality is $F(1) > 0$ for the printed coefficients, and must change "
    "with them. Otherwise the theorem can call an unstable $E_4$ stable.",
    explore=beside_E4(saddle, 300),
)
one_is_minus_1 = [sp.Eq(w, 0), sp.Eq(t, -1) | sp.Eq(u, -1) | sp.Eq(v, -1)]
paper.record(
    "thm5-2",
    "theorem 5.2",
    "With the printed $b_2$ and $b_3$, it can call a hyperbolic $E_4$ non-hyperbolic.",
    check.all_of(
        theorem_5("non-hyperbolic", part_2, printed_4, false_flip), printed=f"{GIVEN} {EDGE_IF}"
    ),
    reading=L_AND_K,
    expect="refuted",
    root="b3",
    correction=check.all_of(
        is_characteristic,
        check.implies(part_2, one_is_minus_1, **any_cubic),
        printed=f"{MENDED} {EDGE_IF}",
    ),
)
assert theorem_5("unstable", r"\Delta > 0", mended_4, spiral).verdict == "refuted"
jury_cubic = check.equivalent(all_inside, jury_test, **any_cubic)
paper.record(
    "thm5-3",
    "theorem 5.3",
    "The theorem calls $E_4$ unstable whenever it has complex eigenvalues, but it can be stable.",
    check.all_of(
        theorem_5("unstable", r"\Delta > 0", printed_4, spiral),
        printed=f"{GIVEN} $E_4$ is unstable if it meets neither Theorem 5.1 nor Theorem 5.2.",
    ),
    reading=L_AND_K,
    expect="refuted",
    severity="conclusion",
    correction=check.all_of(
        is_characteristic,
        jury_cubic,
        printed=f"{MENDED} $E_4$ is stable if and only if $F(1) > 0$, $F(-1) < 0$, "
        "$b_3^2 < 1$ and $1 - b_3^2 > b_2 - b_1 b_3$.",
    ),
    effect="It rules out every coexistence that is reached through damped oscillations.",
    explore=beside_E4(spiral, 2000),
)

# The figures. The paper does not say how many steps it takes, so those are ours.


def record_figure(number, E, values, steps, quoted):
    paper.record(
        f"fig{number}-point",
        f"figure {number}",
        f"The coordinates of ${E.name}$.",
        check.number(quoted, E.at(values).point, name=E.name),
    )
    paper.record(
        f"fig{number}",
        f"figure {number}",
        f"All three starts lead to ${E.name}$.",
        check.all_of(
            check.settles(runs(values, steps), E.at(values)),
            printed=f"${E.name}$ is stable, and from the three starts all solutions tend to it.",
        ),
    )


products = ["hr < 2", r"h(\alpha - K\beta) < 2", r"h(\delta - Kc) < 2"]
paper.record(
    "fig1-conditions",
    "figure 1",
    "The values meet Theorem 2.1.",
    check.all_of(
        check.implies([], [*products, *theorem_2], where=set_1, about=model),
        printed=r"These values give $hr < 2$, $h(\alpha - K\beta) < 2$ and $h(\delta - Kc)$, so "
        "the conditions for $E_1$ to be stable are met.",
    ),
    reading="The last product is below 2 as well.",
)
record_figure(1, E1, set_1, 1500, ["10", "0", "0"])

h_2_again = r"\frac{2Kac}{Ka(\alpha - \beta\delta) + br(Kc - \delta)}"
paper.record(
    "fig2-bound",
    "figure 2, the bound on $h$",
    r"Where the text repeats the bound of Theorem 3, $\alpha$ lacks its factor $c$.",
    check.formula(h_2_again, lambda E: 2 * h / (1 - E.jacobian[1, 1]), correct=h_2, about=E2),
    expect="refuted",
    severity="misprint",
)
paper.record(
    "fig2-conditions",
    "figure 2",
    "The values meet Theorem 3.1, with either version of the bound.",
    check.all_of(
        check.implies([], [f"h < {h_2_again}", *theorem_3, *E2_assumed], where=set_2, about=model),
        printed=rf"These values give $h < {h_2_again}$ and "
        rf"${lower_2} < Kc < \delta + \frac{{1}}{{h}}$, so the conditions for $E_2$ to be "
        "stable are met.",
    ),
)
record_figure(2, E2, set_2, 3000, ["7,5", "0", "0,083"])

as_printed, as_mended = (
    check.implies([], theorem_4, where=version | set_3, about=model)
    for version in (printed_3, mended_3)
)
paper.record(
    "fig3-conditions",
    "figure 3",
    "With the printed $c_2$, the values do not meet Theorem 4.1.",
    as_printed,
    expect="refuted",
    root="c2",
    correction=as_mended,
)
quoted_3 = ["5", "0,45", "0"]
paper.record(
    "fig3-point",
    "figure 3",
    "The listed values do not give the quoted $E_3$.",
    check.number(quoted_3, E3.at(set_3).point, name="E_3"),
    expect="refuted",
    severity="conclusion",
    correction=check.all_of(
        check.number(quoted_3, E3.at(repaired_3).point, name="E_3"),
        check.settles(runs(repaired_3, 6000), E3.at(repaired_3)),
        printed=r"With $\beta = 1$ in place of 0.56, all three solutions tend to "
        "$E_3 = (5, 0.45, 0)$.",
    ),
    effect=r"The predator still dies out. The quoted point fits $\beta = 1$.",
    explore=set_3 | starts[2] | {"until": 6000},
)
paper.record(
    "fig3",
    "figure 3",
    "From all three starts the predator dies out, and the disease stays.",
    check.all_of(
        check.settles(runs(set_3, 6000), E3.at(set_3)),
        printed="$E_3$ is stable, and from the three starts all solutions tend to it. In the long "
        "run the predator dies out, and susceptible and infected prey remain.",
    ),
)


def at_set_4(condition, version=printed_4):
    return check.implies([], condition, where=version | DELTA | set_4, about=model)


paper.record(
    "fig4-conditions",
    "figure 4",
    r"The values do not meet Theorem 5.1: $\Delta$ rounds to 0, but is positive.",
    check.all_of(
        at_set_4(r"\Delta \leq 0"),
        printed=r"These values give $\Delta \leq 0$, namely 0, and $F(1) < 0$, namely $-8$, so "
        "the conditions for $E_4$ to be stable are met.",
    ),
    reading=L_AND_K,
    expect="refuted",
    severity="formula",
    correction=check.all_of(
        at_set_4([r"0.0235 < \Delta < 0.0245", r"cx > \delta"]),
        at_set_4(r"\Delta > 0", mended_4),
        printed=r"These values give $\Delta = 0.024$, which stays positive with the coefficients "
        r"mended, and $cx > \delta$. So Theorem 5.1 does not apply.",
    ),
    replaces=["fig4-numbers"],
)
paper.record(
    "fig4-label",
    "figure 4, $F(1)$",
    "For $F(1)$, read $F(-1)$, as in Theorem 5.",
    check.all_of(at_set_4(f"-8.5 < {F_plus} < -7.5"), printed="$F(1) < 0$, namely $-8$."),
    reading=L_AND_K,
    expect="refuted",
    severity="misprint",
    correction=check.all_of(
        at_set_4(f"-8.5 < {F_minus} < -7.5"), printed="$F(-1) < 0$, namely $-8$."
    ),
)

assert check.settles(runs(set_4, 120_000), E2.at(set_4), within=0.02)
paper.record(
    "fig4-coexistence",
    "figure 4",
    "At the listed values $E_4$ does not exist, and the disease dies out.",
    check.all_of(
        check.theorem(E4, "exists", where=set_4),
        printed="$E_4$ is stable, and from the three starts all solutions tend to it.",
    ),
    expect="refuted",
    severity="conclusion",
    correction=check.all_of(
        check.theorem(E4, "exists", where=nearby_4),
        check.theorem(E4, "unstable", where=nearby_4),
        printed="With $c = 4.5$ in place of 5.5, $E_4$ exists, but at $h = 0.02$ it is unstable.",
    ),
    effect="The quoted point fits $c = 4.5$. There the step $h = 0.02$ is too long for stability.",
    explore=set_4 | starts[2] | {"until": 10_000},
)
quoted_4 = ["1,414", "0,127", "0,069"]
paper.record(
    "fig4-point",
    "figure 4",
    "At the listed values, the formula for $E_4$ gives a negative number of infected prey.",
    check.number(quoted_4, [model.substitute(E4.point[n], set_4) for n in (S, I, Y)], name="E_4"),
    expect="refuted",
    root="fig4-coexistence",
    correction=check.number(quoted_4, E4.at(nearby_4).point, name=r"E_4|_{c = 4.5}"),
    explore=repaired_4 | starts[2] | {"until": 300_000},
)

# Our additions

paper.addition(
    "e1-exact",
    "The condition of Theorem 2.1 is necessary too.",
    check.theorem(E1, "stable", theorem_2, iff=True),
)
paper.addition(
    "e2-exact",
    r"The condition of Theorem 3.1 is necessary too, and holds without $\beta\delta < c\alpha$.",
    check.theorem(E2, "stable", theorem_3, iff=True),
)
paper.addition(
    "e3-exact",
    "With $c_2$ mended, the condition of Theorem 4.1 is necessary too.",
    check.theorem(E3, "stable", ["c_1 < c_2", *theorem_4], iff=True, where=mended_3),
)
paper.addition(
    "short-step",
    "With $c = 4.5$ and the shorter step $h = 0.002$, the starts of Figure 4 lead to $E_4$.",
    check.settles(runs(repaired_4, 300_000), E4.at(repaired_4), within=0.02),
)
sigma = sp.Symbol("sigma", real=True)
paper.addition(
    "step-limit",
    r"An eigenvalue $\sigma + iw$ of the flow gives one inside the unit circle just when "
    r"$\sigma < 0$ and the step is below a limit.",
    check.equivalent(
        (1 + h * sigma) ** 2 + (h * w) ** 2 < 1,
        [sigma < 0, h < -2 * sigma / (sigma**2 + w**2)],
        given=sigma**2 + w**2 > 0,
    ),
)
paper.addition(
    "flips",
    "With $c_2$ mended, the first bound on $h$ in each of Theorems 2 to 4 is a flip, if the other "
    "conditions hold.",
    check.all_of(
        check.bifurcation(E1, "flip", "h", at="2/r", when=theorem_2[1:]),
        check.bifurcation(E2, "flip", "h", at=h_2, when=theorem_3[1:]),
        check.bifurcation(E3, "flip", "h", at="2/(c_2 - c_1)", when=theorem_4[1:], where=mended_3),
    ),
)
jury_quadratic = check.equivalent(
    both_inside, [at_plus_1 > 0, at_minus_1 > 0, C < 1], given=real_or_pair, where=quadratic
)
paper.addition(
    "jury",
    "Jury's test for a quadratic and for a cubic, and the shorter form of the latter.",
    check.all_of(
        jury_quadratic,
        jury_cubic,
        check.equivalent(jury_test[2:], sp.Abs(b_2 - b_1 * b_3) < 1 - b_3**2, given=jury_test[:2]),
    ),
)

# Lemma 1 and Theorems 2 to 5 in the form in which the chapter derives them

r, K, alpha, beta, delta, c = model.symbols("r K alpha beta delta c")
biology = [K * beta < alpha, K * c < delta]
no_overshoot = [h < 2 / r, h < 2 / (alpha - K * beta), h < 2 / (delta - K * c)]


def by_three_doors(E, mu, invasion_rate, gain, death):
    lower = sp.factor(h * r * death * (h * death + 2) / (h**2 * r * death + 4))
    conditions = [h < -2 / mu, lower < K * gain, K * gain < death + 1 / h]
    return check.theorem(E, "stable", conditions, iff=True, where={mu: sp.factor(invasion_rate)})


mu_2, mu_3 = sp.symbols("mu_2 mu_3", real=True)
derived_1 = check.all_of(
    jury_quadratic,
    printed="Both roots are inside the circle if and only if $F(1) > 0$, $F(-1) > 0$ and $C < 1$.",
)
derived_2 = check.theorem(E1, "stable", biology + no_overshoot, iff=True)
derived_3 = by_three_doors(E2, mu_2, (E2.jacobian[1, 1] - 1) / h, c, delta)
derived_4 = by_three_doors(E3, mu_3, (E3.jacobian[2, 2] - 1) / h, beta, alpha)
derived_5 = check.all_of(
    jury_cubic,
    printed="$E_4$ is stable, with all roots of $F$ inside the unit circle, if and only if "
    "$F(1) > 0$, $F(-1) < 0$, $G > 0$ and $b_3^2 < 1$.",
)
assert derived_1 and derived_2 and derived_3 and derived_4 and derived_5
