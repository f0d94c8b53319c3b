"""Pasted blocks of equations."""

import pytest

from ecoepi import Map, Model, ModelError

SI = Model({"S": "A - beta*S*I/(S + I) - mu*S", "I": "beta*S*I/(S + I) - mu*I"})
BLOCKS = {
    "plain": "dS/dt = A - β S I/N - μ S\ndI/dt = β S I/N - μ I\nN = S + I",
    "windows": "\ufeff\r\nS' = A - λ S - μ S,   (1)\r\n\r\n"
    "I' = λ S - μ I.\t(2)\r\nλ = βI/(S + I)\r\n",
    "one line": "S' = A - λ S - μ S, I' = λ S - μ I, where λ = β I/N and N = S + I.",
    "align": r"""
        \begin{align}  % the model
          \frac{dS}{dt} &= A - \frac{\beta SI}{N} - \mu S, \label{eq:S} \\[4pt]
          \frac{\mathrm{d}I}{\mathrm{d}t} &= \frac{\beta SI}{N} \nonumber \\
             &\quad - \mu I, \tag{2b}
        \end{align}
        where $N = S + I$.""",
    "cases": r"""\[ \left\{ \begin{array}{rcl}
        \dot{S}(t) &=& A - \beta S(t)I(t)/N(t)
           - \mu S(t), \\ \dot I &=& \beta \frac{SI}{N}-\mu I, \\
        N(t) &=& S(t) + I(t), \qquad S(0) = S_0 > 0, \quad t \ge 0 \end{array} \right. \]""",
    "operator": r"$$\frac{d}{dt}S = A - \mu S - \beta SI/(S+I)$$ "
    r"$$I^{\prime} = \beta SI/(S+I) - \mu I$$",
    "pdf": "𝑑𝑆\n𝑑𝑡 = 𝐴 − 𝛽𝑆 𝐼/𝑁 − 𝜇𝑆, (2.1)\n𝑑𝐼\n𝑑𝑡\n= 𝛽𝑆 𝐼/𝑁 − 𝜇𝐼 (2.2)\n𝑁 = 𝑆 + 𝐼\n(2.3)",
    "dots": "(1) Ṡ = A − β S I/(S + I) − μ S\n(2) I\u0307 = β S I/(S + I) − μ I",
    "matlab": "N = S + I; % all\ndSdt = A - beta.*S.*I./N ...\n  - mu*S;\n"
    "dI_dt = beta*S*I/N - mu*I;",
    "maple": "e1 := diff(S(t), t) = A - beta*S(t)*I(t)/N - mu*S(t);\n"
    "e2 := D(I)(t) = beta*S(t)*I(t)/N - mu*I(t):\nN := S(t) + I(t);",
    "mathematica": r"{S'[t] == A - \[Beta] S[t] I[t]/(S[t] + I[t]) - \[Mu] S[t],"
    "\n" r" D[I[t], t] == \[Beta] S[t] I[t]/(S[t] + I[t]) - \[Mu] I[t], S[0] == 1}",
    "other time": "dS/dτ = A - β S(τ) I/(S + I) - μ S; dI/dτ = β S I/(S + I) - μ I(τ)",
    "wikipedia": r"{\displaystyle {\begin{aligned}{\frac {dS}{dt}}&=A-\mu S-{\frac {\beta IS}{S+I}}"
    r"\\[8pt]{\frac {dI}{dt}}&={\frac {\beta IS}{S+I}}-\mu I\end{aligned}}}",
    "publisher": r"\begin{aligned} \dv{S}{t}= & {} A -\beta SI/(S+I)-\mu S \hfill \\"
    r"\frac{\text {d}I}{\text {d}t}= & {} \beta SI/(S+I)-\mu I. \end{aligned}",
    "own text": repr(SI),
    "own latex": SI._repr_latex_(),
}  # fmt: skip


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_gives_the_model_of_clean_text(name):
    model = Model.read(BLOCKS[name])
    assert (model.equations, model.parameters) == (SI.equations, SI.parameters)


HOSTS = Map({"H": "r*H*exp(-a*P)", "P": "c*H*(1 - exp(-a*P))"})


@pytest.mark.parametrize(
    "text",
    [
        r"H_{n+1} &= rH_ne^{-aP_n}, \\ P_{n+1} &= cH_{n}\left(1 - e^{-aP_{n}}\right),"
        r"\quad n = 0, 1, \ldots",
        "H(t+1) = r H(t) exp(-a P(t))\nP(t + 1) = c H(t) (1 - exp(-a P(t)))",
        "H[k+1] = r*H[k]*f\nP[k+1] = c*H[k]*(1 - f)\nf = e**(-a*P[k])",
        "Hₙ₊₁ = r Hₙ fₙ; Pₙ₊₁ = c Hₙ (1 − fₙ); fₙ = exp(−a Pₙ)",
        "Hn+1 = r Hn exp(−a Pn)\nPn+1 = c Hn (1 − exp(−a Pn))",
        "H^{n+1} = r H^n exp(-a P^{n})\nP^{n+1} = c H^n (1 - exp(-a P^n))",
        "H' = r H e^(-a P)\nP' = c H (1 - e^(-a P))",
        "H_{t+1} = rH_te^{-aP_t}; P_{t+1} = cH_t(1 - e^{-aP_t})",
        repr(HOSTS),
    ],
)  # fmt: skip
def test_a_block_gives_a_map(text):
    model = Map.read(text)
    assert (model.equations, model.parameters) == (HOSTS.equations, HOSTS.parameters)


def test_states_with_subscripts():
    flow = Model.read(r"\dot{S}_h = -\mu_hS_hI_{v} \\ \dot{I_{v}} = b_1S_h \\ x'_1 = \varepsilon")
    assert flow.equations == Model({"S_h": "-mu_h*S_h*I_v", "I_v": "b_1*S_h", "x_1": "ε"}).equations
    steps = Map.read(r"x_{1,n+1} = a x_{2,n}, \quad x_{2}(n+1) = x_1(n)^2")
    assert steps.equations == Map({"x_1": "a*x_2", "x_2": "x_1^2"}).equations


def test_a_mark_makes_another_name():
    model = Model.read(r"\dot T = \bar s - \hat{\beta}T \\ \frac{dT^*}{dt} = kT - d^*_1T^{\ast}")
    meant = Model({"T": "s_bar - beta_hat*T", "T_star": "k*T - d_1_star*T_star"})
    assert model.equations == meant.equations


def test_statements_side_by_side():
    model = Model.read(r"\dot x &= a y & \dot y &= -b x \\ 0 < a &< 1 \quad b \le 2 & a &\ne b")
    assert model.equations == Model({"x": "a y", "y": "-b x"}).equations
    assert model.given == tuple(map(model.parse_condition, ["0 < a < 1", "b ≤ 2", "a ≠ b"]))


def test_and_binds_before_or_in_a_block():
    condition = "a < 1 and b < 1 or a > 2"
    model = Map.read(rf"x_{{n+1}} = a b, \quad n = 0, 1, \dots \\ {condition}")
    assert model.given == (model.parse_condition(condition),)


def test_options_and_conditions_add_to_the_block():
    model = Model.read(
        "x' = dx - σ N + e^x\n0 < σ ≤ 1",
        where={"N": "2 x"}, given="dx < 3", parameters=["dx", "e"], real="x", labels={"x": "prey"},
    )  # fmt: skip
    assert [p.name for p in model.parameters] == ["dx", "e", "sigma"]
    assert model.given == (model.parse_condition("0 < σ ≤ 1"), model.parse_condition("dx < 3"))
    assert model.labels == {"x": "prey"} and not model.states[0].is_nonnegative


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("x' = e^{-x} - 2e^x", "exp(-x) - 2*exp(x)"), ("x' = e - e^2 x", "e - e^2*x"),
        ("x'[t] == E^(-x[t])", "exp(-x)"), ("x' = x exp(2)", "x*exp(2)"), ("x' = x * (2)", "2*x"),
        ("x' = a x (2)", "a*x"), ("x' = a +\n(2)", "a + 2"), ("x' = t - x", "t - x"),
        (r"\dot x = ab - \mathrm{cap}\,x", "a*b - cap*x"), ("x' = a x +\n+ b", "a*x + b"),
        ("x'(s) = -x(s)", "-x"), (r"\dot x = x^{2}_{1} \qquad t > 0", "x_1^2"),
        (r"\frac{{dx}}{{dt}} = abx - \frac{{x}}{{K}}", "a*b*x - x/K"),
        (r"\begin{cases} x' = ax \end{cases}", "a*x"), ("x' = a - b x, where a, b > 0", "a - b*x"),
        ("x' = min(a,\n x)", "min(a, x)"), ("x' = 0,5 x", "x/2"),
        (r"\dot x = \frac{x^n}{K^n + x^n}", "x^n/(K^n + x^n)"), (r"\dot x = (q)^x", "q^x"),
        (r"{\displaystyle {\frac {dx}{dt}}=ax}", "a*x"),
    ],
)  # fmt: skip
def test_small_blocks(text, meant):
    assert Model.read(text).equations == Model({"x": meant}).equations


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (Model, "", "no equation"), (Model, "dS = -S", "no equation"),
        (Model, b"x' = 1", "as text"),
        (Model, "The model\nx' = -x", "line 1"), (Model, "x' = a x\n1 + x", "line 2"),
        (Model, "x' = 1\nx' = 2", "twice"), (Model, "x' = y\ndy = -x", "write it as dy/dt"),
        (Model, "x'' = -x", "first order"),
        (Model, r"\frac{\partial u}{\partial t} = u", "ordinary"),
        (Model, "x' = a = b", "more than one"), (Model, "dx/dt = y\ndy/ds = x", "its time is s"),
        (Model, "dx/dt = t - x", "seasons"), (Model, "dx/dt = a (t - 1)", "seasons"),
        (Model, "dx/dτ = -x(τ - 1)", "delays"), (Model, "dx/dt = -x(t - τ)", "delays"),
        (Model, "x' = e x - e^{-x}", "exponential"), (Model, "x' = E^(-x)", "exponential"),
        (Model, "x' = x - x2", r"x\^2"), (Model, "x' = x (1 - x) (1.5)", "factor or the equation"),
        (Model, r"\dot x = rate x", "one name or a product"),
        (Model, "x' = -βxy\ny' = 1", r"β\*x\*y"),
        (Model, "x' = a -\n- x", "once or twice"), (Model, "x_{n+1} = x_n", "Map.read"),
        (Map, "dx/dt = x", "Model.read"), (Map, "x_{n+1} = x_n x_{n-1}", "delays"),
        (Map, "x(k+1) = x(k - d)", "delays"), (Map, "x_{n+1} = r_n x_n", "seasons"),
        (Map, "x_{n+1} = n x_n", "seasons"), (Map, "x_{n+1} = 1; y_{n+1} = x_{n+1}", "next value"),
        (Model, "x' = x" + "\n + x" * 3000, "limit"), (Model, "x' = x\n" + " " * 60_000, "limit"),
        (Model, "x' = 5% x", "'%' is not"), (Model, "x' = r x (prey)", "remark"),
        (Model, r"\dot x = r x \quad \text{prey}", "remark"),
        (Model, "x' = a b\n0 < a, b < 1", "both names"), (Model, "x'(s) = s - x(s)", "seasons"),
        (Model, r"\dot x = 1 \\ \dot y = \frac{dx}{dt}", "derivative"),
        (Map, r"u_{n+1} = \mu_n u_n", "seasons"), (Model, "x' = 1;" * 400, "limit"),
        (Model, "S' = D (S^0 - S)", "label"), (Model, r"\dot S = D(S^{in} - S)", "label"),
        (Model, r"\dot x = -\beta^{(2)} x", "label"), (Model, r"\dot S_h = -\mu^h S_h", "label"),
        (Model, "x' = (x - T)^+ - m x", "positive part"),
        (Model, "x' = __import__('os').getcwd()", "Cannot read"),
    ],
    ids=lambda value: str(value)[:24],
)  # fmt: skip
def test_what_is_doubtful_is_refused(kind, text, message):
    with pytest.raises(ModelError, match=message):
        kind.read(text)
