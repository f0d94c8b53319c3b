"""The claims of Hidayati, Sunarsih and Djuwandi, in the paper's order.

Our copy has no displayed equation and no parameter value, so the model is rebuilt and all values
are ours. A formula in quotes is the paper's, with the symbols of our scrambled copy put in order.
"""

import numpy as np
import sympy as sp

from ecoepi import Model, Paper, check

NOTE = (
    "Our copy has lost the paper's equations, so every verdict is about a model that we rebuilt "
    "from Akbar's thesis of 2009. The copy gives no parameter values either, so the figures are "
    "tested at values of our own."
)
AT_OUR_VALUES = ["fig1-reading", "fig2-reading", "fig3-reading", "fig4-reading", "fig5-reading"]

paper = Paper("hidayati")
model = Model(
    {
        "H": "H*(r*(1 - H/K) - a*(1 + (q - 1)*I)*P)",
        "I": "I*((1 - I)*(beta - a*(q - 1)*P) - gamma - b + theta*r*H/K)",
        "P": "P*(k*a*(1 + (q - 1)*I)*H - c)",
    },
    nonnegative=["theta"],
    given=["r < b", "theta <= 1", "q >= 1"],
)
base = dict(r=0.5, K=1, b=0.6, theta=0.8, gamma=0.9, a=1, q=2, k=1)
values = {
    1: base | {"beta": 1.2, "c": 0.6},
    2: base | {"beta": 0.3, "c": 2.2},
    3: base | {"beta": 2.5, "c": 0.6},
    4: base | {"beta": 2, "c": 2.75},
    5: base | {"beta": 1.4, "c": 1.5},
    6: base | {"beta": 0.5, "c": 0.4},
    7: base | {"beta": 0.3, "c": 1.2},
}
two_fates = base | {"q": 8, "beta": 3.8, "c": 0.2}

H, I, P = model.states
r, K, b, theta, beta, gamma = model.symbols("r K b theta beta gamma")
a, q, k, c = model.symbols("a q k c")

equilibria = model.equilibria()
E0 = equilibria.pick(name="E_0")
E1 = equilibria.pick(H, name="E_1")
E2 = equilibria.pick(H, P, name="E_2")
E3 = equilibria.pick(I, name="E_3")
E4 = equilibria.pick(H, I, name="E_4")

UNSCRAMBLED = "Our copy scrambles the order of the symbols, and we have put them back."


def lost(id, location, summary, missing, printed="Lost from our copy.", replaces=()):
    """Record something that the text refers to, but our copy does not hold."""
    unreadable = check.unreadable(printed, missing)
    paper.record(id, location, summary, unreadable, expect="unreadable", replaces=replaces)


def coordinates(id, location, E, printed):
    point = check.formula(printed, lambda E: [E.point[x] for x in (H, I, P)], name=E.name, about=E)
    paper.record(id, location, f"The coordinates of ${E.name}$.", point, reading=UNSCRAMBLED)


def eigenvalues(id, location, E, printed):
    roots = check.eigenvalues(printed, lambda E: E.jacobian, about=E)
    paper.record(id, location, f"The three eigenvalues at ${E.name}$.", roots, reading=UNSCRAMBLED)


# A figure is tested twice: our values must give its eigenvalues the printed signs and order, and
# the deviations must then do what the text says.

t = sp.Symbol("t", nonnegative=True)
GROWS, FALLS = "grows without limit", "falls to zero"
DEVIATIONS = (
    "Prey, infected fraction and predator stand for the plotted deviations $O_1$, $O_2$ and $O_3$ "
    "of the linearised system."
)


def fates(E, values, push):
    """What each deviation does, by the exact solution of the linear system and by a run."""
    vectors, roots = model.substitute(E.jacobian, values).diagonalize()
    weights = vectors.solve(sp.Matrix([sp.Rational(str(size)) for size in push]))
    solution = vectors * sp.diag(*(sp.exp(root * t) for root in roots.diagonal())) * weights
    linear = model.linearize(E, names=["O_1", "O_2", "O_3"])
    run = linear.simulate(values, dict(zip(linear.states, push, strict=True)), 6)
    for deviation, formula in zip(linear.states, solution, strict=True):
        assert abs(formula.subs(t, 6) - run.final[deviation]) < 1e-6
        limit = sp.limit(formula, t, sp.oo)
        if limit == sp.oo:
            yield GROWS
        elif limit == 0 and (np.diff(run[deviation]) < 0).all():
            yield FALLS
        else:
            yield "does something else"


def figure(number, E, conditions, described, push):
    """Whether our values for a figure meet its conditions, and give what the text describes."""
    diagonal = {f"lambda_{i + 1}": E.jacobian[i, i] for i in range(3)}
    assert check.eigenvalues(list(diagonal.values()), E.jacobian, about=E)
    in_order = check.implies([], conditions, where=diagonal | values[number], about=E)
    spectrum = [model.substitute(root, values[number]) for root in diagonal.values()]
    found = list(fates(E, values[number], push))
    return check.observed(
        bool(in_order) and found == described,
        f"Figure {number} has " + ", ".join(f"${condition}$" for condition in conditions) + ".",
        rf"With $\beta = {values[number]['beta']}$ and $c = {values[number]['c']}$, the "
        f"eigenvalues are {', '.join(f'${float(root):g}$' for root in spectrum)}. From the "
        f"start $O = {push}$, $O_1$ {found[0]}, $O_2$ {found[1]} and $O_3$ {found[2]}.",
    )


# Section 2: the model

lost(
    "eq2-2-model",
    "equation 2.2",
    "The equations for $H$, $I$ and $P$, and the model from which they come.",
    "Only their numbers survive. We derive them from equations (3.17) to (3.19) of Akbar's thesis "
    "by a change of variables.",
    replaces=["model-first"],
)

# Section 3: the linearisation

lost(
    "eq2-4-linearisation",
    "equation 2.4",
    "The linearisation at a general point, and its Jacobian.",
    "The steps and the matrix are missing. Only the definitions of $O_1$, $O_2$ and $O_3$ survive.",
)
ONLY_EIGENVALUES = "Its eigenvalues survive, but its equations do not."
NO_FORMULAS = "The formulas are missing, so ours have nothing to be compared with."

# Section 3(a): E0

coordinates("e0", "section 3(a)", E0, ["0", "0", "0"])
lost("e0-system", "equation 2.5", "The linear system at $E_0$.", ONLY_EIGENVALUES)
eigenvalues("e0-eigenvalues", "section 3(a)", E0, ["r", r"\beta - \gamma - b", "-c"])
paper.record(
    "e0-unstable",
    "section 3(a)",
    "$E_0$ is unstable.",
    check.all_of(
        check.theorem(E0, "unstable"), printed=r"$E_0$ is unstable, because $\lambda_1 = r > 0$."
    ),
)

saddle = [r"\lambda_1 > 0", r"\lambda_2 < 0", r"\lambda_3 < 0"]
escape, small_push = [GROWS, FALLS, FALLS], (0.02, 0.1, 0.06)
ESCAPE = "The prey grow without limit, while the predator and the infected fraction decline."
paper.record(
    "fig1-reading",
    "figure 1",
    "At our values, the deviation of the prey from $E_0$ grows and the other two fade.",
    check.all_of(
        figure(1, E0, [*saddle, r"\lambda_2 > \lambda_3"], escape, small_push), printed=ESCAPE
    ),
    reading=DEVIATIONS,
    replaces=["fig1-order", "fig5-order"],
)

# Section 3(b): E1

coordinates("e1", "section 3(b)", E1, ["K", "0", "0"])
lost("e1-system", "equation 2.6", "The linear system at $E_1$.", ONLY_EIGENVALUES)
eigenvalues(
    "e1-eigenvalues", "section 3(b)", E1, ["-r", r"\beta - \gamma - b + \theta r", "kaK - c"]
)
lost(
    "e1-stable",
    "section 3(b)",
    "The condition for $E_1$ to be stable.",
    'The sentence breaks off after the word "stable".',
    printed="Thus $E_1$ is stable …",
)

sink = [r"\lambda_1 < 0", r"\lambda_2 < 0", r"\lambda_3 < 0", r"\lambda_1 > \lambda_2 > \lambda_3"]
DECLINE = "The prey, the infected fraction and the predator decline."
paper.record(
    "fig2-reading",
    "figure 2",
    "At our values, all three deviations from $E_1$ fade.",
    check.all_of(figure(2, E1, sink, [FALLS] * 3, (0.3, 0.2, 0.1)), printed=DECLINE),
    reading=DEVIATIONS,
    replaces=["fig2-order"],
)

# Section 3(c): E2

lost(
    "e2",
    "section 3(c)",
    "The coordinates of $E_2$.",
    "We infer that it is the equilibrium with prey and predators, and no disease.",
)
lost("e2-system", "equation 2.7", "The linear system at $E_2$, and its eigenvalues.", NO_FORMULAS)
lost("e2-stable", "section 3(c)", "The verdict on $E_2$.", "Only the sentence's start survives.")

# Section 3(d): E3

coordinates("e3", "section 3(d)", E3, ["0", r"1 - \frac{\gamma + b}{\beta}", "0"])
lost("e3-system", "equation 2.9", "The linear system at $E_3$.", ONLY_EIGENVALUES)
eigenvalues("e3-eigenvalues", "section 3(d)", E3, ["r", r"-\beta + \gamma + b", "-c"])
lost(
    "e3-unstable",
    "section 3(d)",
    "The verdict on $E_3$. Its reason survives, and does show that $E_3$ is unstable.",
    "The words between the point and the reason are missing.",
    printed=r"Thus $E_3$ … $\lambda_1 = r > 0$.",
)

strict = [r"0 < \theta \le 1", "q > 1"]
order_3 = [*strict, *saddle, r"\lambda_2 < \lambda_3"]
paper.record(
    "fig3-reading",
    "figure 3",
    "At our values, two deviations from $E_3$ grow and that of the predator fades.",
    check.all_of(
        figure(3, E3, order_3, [GROWS, GROWS, FALLS], (0.02, 0.03, 0.06)),
        printed="The prey and the infected fraction grow without limit, and the predator declines.",
    ),
    reading=DEVIATIONS,
    replaces=["fig3-order"],
)

# Section 3(e): E4, and three more figures at E0

lost(
    "e4",
    "section 3(e)",
    "The coordinates of $E_4$.",
    "We infer that it is the equilibrium with prey and disease, and no predators.",
)
lost("e4-system", "section 3(e)", "The linear system at $E_4$, and its eigenvalues.", NO_FORMULAS)
lost("e4-stable", "section 3(e)", "The verdict on $E_4$.", "The sentence is missing.")
paper.record(
    "fig4-reading",
    "figure 4",
    "At our values, all three deviations from $E_4$ fade.",
    check.all_of(figure(4, E4, [*strict, *sink], [FALLS] * 3, (0.3, 0.2, 0.05)), printed=DECLINE),
    reading=f"{DEVIATIONS} We take $E_4$ to be the equilibrium with disease and no predators.",
    replaces=["fig4-order"],
)
paper.record(
    "fig5-reading",
    "figure 5, figure 6 and figure 7",
    r"At our values, the order of $\lambda_2$ and $\lambda_3$ does not change the outcome.",
    check.all_of(
        figure(5, E0, [*saddle, r"\lambda_2 > \lambda_3"], escape, small_push),
        figure(6, E0, [*saddle, r"\lambda_2 < \lambda_3"], escape, small_push),
        figure(7, E0, [*saddle, r"\lambda_2 = \lambda_3"], escape, small_push),
        printed=ESCAPE,
    ),
    reading=f"{DEVIATIONS} The text cites the nonlinear system (2.2) here, but plots the same $O$.",
    replaces=["fig6-order", "fig6-reading", "fig7-order", "fig7-reading"],
)

# Section 4: the conclusion

predator_fed, disease_lasts = "c < kaK", r"\beta > \gamma + b - \theta r"
disease_in_the_limit = r"\beta > \gamma + b"
paper.record(
    "conclusion-count",
    "section 4",
    "Five equilibria are found, as the abstract also says.",
    check.all_of(
        check.count(model, [], 1),
        check.count(model, [H], 1),
        check.count(model, [H, P], 1, predator_fed),
        check.count(model, [I], 1, disease_in_the_limit),
        check.count(model, [H, I], 1, disease_lasts),
        check.count(model, [P], 0),
        check.count(model, [I, P], 0),
        printed="Five equilibria are obtained.",
    ),
    reading="They are those at which something is absent, each at the values where it exists. The "
    "paper does not say that there is no other.",
)

# Our additions

paper.addition(
    "walls",
    r"A solution of the nonlinear model that starts with $H \le K$ and $I \le 1$ stays so.",
    check.invariant(model, ["H <= K", "I <= 1"]),
)
paper.addition(
    "exact-e1",
    "$E_1$ is stable just when neither the disease nor the predator can invade.",
    check.theorem(E1, "stable", [r"\beta < \gamma + b - \theta r", "kaK < c"], iff=True),
)
STANDING = r"Given $r < b$, $0 \le \theta \le 1$ and $q \ge 1$:"
cleared = r"\beta < \gamma + b - \theta r s + (q - 1) r (1 - s)"
paper.addition(
    "exact-e2",
    "$E_2$ is stable just when the disease cannot invade.",
    check.all_of(
        check.theorem(E2, "exists", predator_fed, iff=True),
        check.theorem(E2, "stable", cleared, iff=True, where={"s": "c/(k a K)"}),
        printed=rf"{STANDING} $E_2$ exists if and only if ${predator_fed}$. It is then stable if "
        f"and only if ${cleared}$, where $s = c/(kaK)$.",
    ),
)
paper.addition(
    "exact-e3",
    "$E_3$ is unstable wherever it exists.",
    check.all_of(
        check.theorem(E3, "exists", disease_in_the_limit, iff=True), check.theorem(E3, "unstable")
    ),
)
starved = "kaK(1 + (q - 1) I_4) < c"
paper.addition(
    "exact-e4",
    "$E_4$ is stable just when the predator cannot invade.",
    check.all_of(
        check.theorem(E4, "exists", disease_lasts, iff=True),
        check.theorem(E4, "stable", starved, iff=True, where={"I_4": E4.point[I]}),
        printed=f"{STANDING} $E_4$ exists if and only if ${disease_lasts}$. It is then stable if "
        f"and only if ${starved}$, where $I_4$ is its infected fraction.",
    ),
)

nudged = dict(zip(model.states, small_push, strict=True))
paper.addition(
    "three-fates",
    "At our values for Figures 5 to 7, the nonlinear model ends at $E_4$, $E_2$ and $E_1$.",
    check.all_of(
        *(
            check.settles(model.simulate(values[number], nudged, 400), E.at(values[number]))
            for number, E in [(5, E4), (6, E2), (7, E1)]
        )
    ),
)

few = {"H": 0.1, "I": 0.1, "P": 0.1}
paper.addition(
    "sixth-equilibrium",
    "At our values the rebuilt model has a sixth equilibrium, with prey, disease and predator.",
    check.settles(
        model.simulate(values[3], few, 400), model.equilibria(values[3]).pick(H, I, P, name="E_5")
    ),
    replaces=["abstract-count"],
    explore=values[3] | few | {"until": 100},
)

# Coexistence. With I as the unknown, H and P follow, and beta = phi(I) is the last equation.
u = 1 + (q - 1) * I
H_5 = c / (k * a * u)
P_5 = r * (1 - H_5 / K) / (a * u)
phi = a * (q - 1) * P_5 + (gamma + b - theta * r * H_5 / K) / (1 - I)
slope = sp.Symbol("varphiprime", real=True)
at_rest = {H: H_5, P: P_5, beta: phi}
inside = [*model.given, I > 0, I < 1]


def growth(m):
    """The growth rates per head."""
    return sp.Matrix([m.equations[x] / x for x in m.states])


def jacobian(m):
    """The Jacobian where every growth rate is zero."""
    return m.jacobian - sp.diag(*growth(m))


def a_1(m):
    return -jacobian(m).trace()


def a_2(m):
    J = jacobian(m)
    return sum(J[i, i] * J[j, j] - J[i, j] * J[j, i] for i, j in [(0, 1), (0, 2), (1, 2)])


def a_3(m):
    J = jacobian(m)
    return -J[0, :].dot(J[1, :].cross(J[2, :]))


J5 = jacobian(model)
sizes = {f"m_{i + 1}{j + 1}": J5[i, j] if i > j else -J5[i, j] for i in range(3) for j in range(3)}
del sizes["m_33"]
hurwitz = (
    "(m_11 + m_22) (m_11 m_22 + m_12 m_21) + m_22 m_23 m_32 + m_12 m_23 m_31"
    " + m_13 (m_11 m_31 - m_21 m_32)"
)
paper.addition(
    "coexistence-stable",
    r"$E_5$ is stable where $\varphi$ rises, and it has no Hopf point.",
    check.all_of(
        check.formula(
            (0, 0, 0),
            lambda m: growth(m).subs(at_rest),
            name=r"(\dot H/H, \dot I/I, \dot P/P)",
            about=model,
        ),
        check.implies(
            [*inside, H > 0, H < K, P > 0, sp.Eq(growth(model)[1], 0)],
            ["m_11 > 0", "m_22 > 0", "m_13 > 0", "m_11 m_31 > m_21 m_32"]
            + [f"m_{ij} >= 0" for ij in (12, 21, 23, 31, 32)],
            where=sizes,
        ),
        check.formula("m_11 + m_22", a_1, name="a_1", where=sizes, about=model),
        check.formula(
            hurwitz,
            lambda m: a_1(m) * a_2(m) - a_3(m),
            name="a_1 a_2 - a_3",
            where=sizes,
            about=model,
        ),
        check.formula(
            c * r * I * (1 - I) * (1 - H_5 / K) * slope,
            lambda m: a_3(m).subs(at_rest),
            name="a_3",
            about=model,
            where={slope: phi.diff(I)},
        ),
        printed=f"{STANDING} an $E_5$ with $0 < I < 1$ is "
        r"a sink if and only if $\varphi'(I) > 0$, and it is never a Hopf point.",
        argument=r"Here $\varphi(I)$ is the $\beta$ at which $E_5$ has the infected fraction $I$, "
        r"and $m_{ij}$ is the size of an entry of its Jacobian. By Routh–Hurwitz a sink needs just "
        r"$a_1 > 0$, $a_1 a_2 > a_3$ and $a_3 > 0$, and a Hopf point needs $a_1 a_2 = a_3$.",
    ),
)
paper.addition(
    "coexistence-rises",
    r"For $q \le 2$, $\varphi$ rises wherever $E_5$ can lie.",
    check.implies(
        ["q <= 2", "0 < I < 1", "c < kaK(1 + (q - 1)I)"],
        slope > 0,
        where={slope: phi.diff(I)},
        about=model,
    ),
)

large, small = ({"H": 0.2, "I": fraction, "P": 0.4} for fraction in (0.4, 0.1))
names = {"H P": "E_2", "H I P": "E_5"}
stable = {E.name: E for E in model.equilibria(two_fates).named(names) if E.stable}
paper.addition(
    "two-stable-states",
    r"At our values with $q = 8$, $c = 0.2$ and $\beta = 3.8$, both $E_2$ and an $E_5$ are stable.",
    check.all_of(
        check.settles(model.simulate(two_fates, large, 600), stable["E_5"]),
        check.settles(model.simulate(two_fates, small, 600), stable["E_2"]),
    ),
    explore=two_fates | large | {"until": 120},
)
