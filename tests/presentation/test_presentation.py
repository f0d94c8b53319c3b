"""Records, cards, plots and the Python side of the explorer."""

import io
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from bs4 import BeautifulSoup
from matplotlib.text import Text
from PIL import Image

from ecoepi import Map, Model, ModelError, Paper, check, plot
from ecoepi._claims.records import Claim
from ecoepi._presentation import cards, figures
from ecoepi._presentation.highlight import highlight

a, b, c, d = sp.symbols("a b c d", positive=True)
TRUE, FALSE = check.formula(a, a), check.formula(a + b, a - b)
FINDING = {"expect": "refuted", "severity": "formula", "effect": "Little."}
TAGS = "<b>bold</b></script>"


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr("IPython.display.display", outputs.append)
    return outputs


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        (FALSE, {}, "expected to hold"),
        (TRUE, FINDING, "expected to be refuted"),
        (check.undecided("x", "tried"), {}, "expected to hold"),
        (FALSE, FINDING | {"severity": None}, "severity"),
        (FALSE, FINDING | {"correction": FALSE}, "correction does not hold"),
        (FALSE, FINDING | {"root": "eq0"}, "root"),
        (check.implies(a > 1, a > 2), FINDING, "needs a correction"),
        (TRUE, {"severity": "formula"}, "only a refuted claim"),
        (True, {}, "ecoepi.check"),
    ],
)
def test_a_record_must_match_its_verdict(result, options, message):
    paper = Paper("toy")
    with pytest.raises(ModelError, match=message):
        paper.record("eq1", "equation 1", "A sum.", result, **options)
    assert not paper.claims


def test_a_card_has_an_anchor_and_shows_markup_as_text(shown):
    paper = Paper("toy")
    paper.record("eq1", "equation 1", TAGS, FALSE, **FINDING)
    paper.record("eq2", f"section {TAGS}", TAGS, TRUE)
    with pytest.raises(ModelError, match="show"):
        paper.tally()
    paper.show()
    paper.tally()
    html = shown[0].data["text/html"]
    assert 'id="toy-eq1"' in html and 'id="toy-eq2"' in html
    assert all(words in html for words in ("For ", " read ", "Little.", "Evidence"))
    assert "</script>" not in html and "&lt;b&gt;bold" in html
    assert repr(shown[1]) == "1 erratum: 1 in a formula. 2 claims checked: 1 proved and 1 refuted."


@pytest.mark.parametrize(
    ("printed", "correct", "boxes"),
    [
        ("a b + c", "a d + c", ["b", "d"]),
        ("a + c", "a b_1 + c", [None, "b_1"]),
        (r"\frac{a}{b + c}", r"\frac{a}{b - c}", ["+", "-"]),
        (r"\sqrt{a + b c}", r"\sqrt{a + b d}", ["c", "d"]),
        (r"-\left(1 - hr + k\right)", r"-\left(1 + hr + k\right)", ["-", "+"]),
        (r"\frac12 a m_2^2 + c", r"\frac12 a m_1^2 + c", ["m_2^2", "m_1^2"]),
        ("a", "b", [None, None]),
    ],
)
def test_only_the_edit_is_boxed(printed, correct, boxes):
    for text, box in zip(highlight(printed, correct), boxes, strict=True):
        assert text.count("boxed") == bool(box) and (not box or rf"\boxed{{{box}}}" in text)


def test_a_formula_is_shown_as_it_was_typed():
    printed, correct = "-(1 - h r + k + 1)", "-(1 + h r + k + 1)"
    found = check.formula(printed, "-2 - k - h r", correct=correct, name="p")
    wrong, right = (re.sub(r"\\left|\\right| ", "", side) for side in found._marked)
    assert "p=-(1" in wrong and r"\boxed{-}}hr+k+1)" in wrong and r"\boxed{+}}hr+k+1)" in right


@pytest.mark.parametrize(("result", "asked"), [(TRUE, False), (FALSE, True)])
def test_a_false_statement_is_shown_as_the_question_that_was_checked(result, asked):
    html = cards.check_card(check.all_of(result, printed="In words."))
    assert ("Put to the test" in html, "Checked" in html) == (asked, not asked)


def test_a_theorem_shows_its_title_and_statement_and_folds_the_rest():
    model = Model({"x": "x (r - 1 - x)"})
    found = check.theorem(model.equilibria().pick(name="E_0"), "stable", "r < 1")
    html = BeautifulSoup(found.titled("Theorem 1")._repr_html_(), "html.parser")
    opening, fold = html.blockquote.find_all(recursive=False)
    assert opening.text == r"Theorem 1. \(E_0\) is stable if \(r < 1\). (proved)"
    assert fold.name == "details"


def test_plots_show_the_run_and_the_stability(eco, values):
    run = eco.simulate(values, {"S": 1, "I": 1, "Y": 1}, 50)
    series, phase = plot.trajectories(run, eco.equilibria(values)[::2], ["S", "Y"]).axes
    assert np.array_equal(series.lines[2].get_ydata(), run["Y"]) and series.get_xlabel()
    assert [m.get_markerfacecolor() == "white" for m in phase.lines[-2:]] == [True, False]


def test_the_band_of_a_bifurcation_diagram_has_the_cycles_extent():
    circle = "(p - 1 - x^2 - y^2)"
    model = Model({"x": f"{circle}*x - y", "y": f"{circle}*y + x"}, real="x y")
    ax = plot.panels()[1][0]
    model.bifurcations({}, "p", (0, 2)).plot("x", start={"x": 0.5, "y": 0}, until=300, ax=ax)
    p, x = ax.collections[0].get_paths()[0].vertices.T
    assert p.min() > 0.98 and np.allclose(np.abs(x), np.sqrt(np.abs(p - 1)), atol=0.05)


def test_an_orbit_diagram_shows_period_two_and_blow_up():
    ax = plot.panels()[1][0]
    plot.orbit_diagram(Map({"x": "r*x(1 - x)"}), {}, "r", (3.1, 4.2), {"x": 0.3}, "x", ax=ax)
    r, x = ax.lines[0].get_data()
    assert len(set(x[r == r[0]].round(8))) == 2 and r.max() <= 4
    assert [text.get_text() for text in ax.get_legend().texts] == ["blows up"]


@pytest.mark.parametrize(
    ("others", "label"),
    [
        ({"I": "I exp(S/2 - 1 - Y/(Y + I))", "Y": "Y exp(I/(Y + I) - 2)"}, "not computed"),
        ({"I": "I/3", "Y": "1/(1 + log(I)^2) - log(I)"}, "not computed"),
        ({"I": "I/3", "Y": "sqrt(Y - 1)"}, "not computed"),
        ({"I": "I/3", "Y": "2Y"}, "blows up"),
        ({"I": "I", "Y": "exp(Y)"}, "blows up"),
    ],
)
def test_an_orbit_that_has_no_value_is_not_said_to_blow_up(others, label):
    model, start = Map({"S": "S exp(r (1 - S))"} | others), {"S": 0.5, "I": 0.1, "Y": 0.1}
    ax = plot.orbit_diagram(model, {}, "r", (1, 3), start, "S", ax=plot.panels()[1][0])
    assert [text.get_text() for text in ax.get_legend().texts] == [label]


def test_the_explorers_settings_are_checked_and_its_labels_are_text():
    model = Model({"in": "lambda - in"}, labels={"in": TAGS})
    explorer = model.explore({"λ": "0,5"}, {"in": 1}, presets={TAGS: {"lambda": 2}})
    assert explorer.values == {"lambda": 0.5}
    explorer.values = {"λ": 3}
    assert explorer.simulate().final["in"] == pytest.approx(3)
    with pytest.raises(ModelError, match="negative"):
        explorer.values = {"λ": -1}
    assert explorer._repr_html_().count("&lt;/script&gt;") == 1


def test_analysis_loads_no_plotting_or_widgets():
    code = (
        "import sys, ecoepi; m = ecoepi.Model({'x': 'r*x(1 - x) - 1'});"
        "m.equilibria(); m.simulate({'r': 5}, {'x': 1}, 1); m.bifurcations({}, 'r', (1, 5));"
        "print(sorted({'matplotlib', 'anywidget', 'IPython'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_one_legend_and_tables(eco, values):
    figure, axes = plot.panels("2d", "2d")
    run = eco.simulate(values, {"S": 1, "I": 1, "Y": 1}, 1)
    plot.time_series(run, "S I", ax=axes[0])
    plot.time_series(run, "I Y", ax=axes[1])
    plot.one_legend(figure)
    assert [t.get_text() for t in figure.legends[0].texts] == ["$S$", "$I$", "$Y$"]
    table = plot.table([TAGS], [[plot.numbers([-1 / 3, 1 - 2j], 2)]])
    assert repr(table) == f"{TAGS}\n−0.33, 1 − 2i" and "<b>" not in table.data["text/html"]


@pytest.mark.parametrize(
    ("typed", "tex"),
    [
        ("-x*k + 2*x*b/3", r"\frac{2 b x}{3} - k x"),
        ("-k*(x - 1)*x + x^2/(x + b)", r"\frac{x^{2}}{b + x} - k x \left(x - 1\right)"),
        ("x*exp(-k*x) - (b - 1)", r"x e^{- k x} + 1 - b"),
    ],
)
def test_equations_are_shown_as_a_modeller_writes_them(typed, tex):
    assert f"&= {tex}\\end" in Model({"x": typed})._repr_latex_()


HOLDS = Claim("toy-holds", "toy", "equation 1", "It holds.", "proved", None, "p", None, "e")
SLIP = Claim("toy-slip", "toy", "abstract", "A slip.", "refuted", "formula", "p", "c", "e", "f")
GRAVE = replace(SLIP, id="toy-grave", severity="conclusion")
FOLLOWS = replace(GRAVE, id="toy-follows", root="toy-grave")
DOUBTED = replace(GRAVE, id="toy-doubted", copy_doubt=True)
OURS = replace(HOLDS, id="toy-ours", location=None)


@pytest.mark.parametrize(
    ("claims", "text"),
    [
        ([OURS], "No errata. 0 claims checked: none."),
        ([GRAVE], "1 erratum: 1 in a conclusion. 1 claim checked: 1 refuted."),
        ([SLIP, SLIP], "2 errata: 2 in formulas. 2 claims checked: 2 refuted."),
        (
            [HOLDS, SLIP, GRAVE, FOLLOWS, DOUBTED, OURS],
            "2 errata: 1 in a conclusion and 1 in a formula. 5 claims checked: 1 proved and 4 "
            "refuted. Of the refuted, 1 follows from an erratum and 1 may be due to our copy.",
        ),
    ],
)
def test_a_tally_counts_each_slip_once_and_no_addition(claims, text):
    assert cards.tally(claims) == text


def test_a_card_keeps_the_rigour_behind_one_fold():
    argued = replace(HOLDS, basis="argument", reading="kindly")
    merged = replace(SLIP, replaces=("toy-former",))
    claims = [argued, merged, GRAVE, FOLLOWS, DOUBTED, OURS]
    html = BeautifulSoup(cards.report(claims, {c.id: c for c in claims}), "html.parser")
    as_cards = [card["id"] for card in html.select(".claim-card")]
    assert as_cards == ["toy-slip", "toy-grave", "toy-doubted", "toy-ours"]
    assert html.select_one("#toy-slip > p").text == "Abstract. A slip. f (formula)"
    assert html.select("#toy-slip #toy-former") and not html.select("details details")
    assert html.select_one("#toy-holds .claim-read").text == "Read as. kindly"
    assert "in prose" in html.select_one("#toy-holds .claim-note").text
    assert html.select_one("#toy-follows a")["href"] == "#toy-grave"
    doubted, ours = html.find(id="toy-doubted").text, html.find(id="toy-ours").text
    assert "our copy" in doubted and "conclusion" not in doubted
    assert "our addition" in ours and "Printed" not in ours


@pytest.mark.parametrize("states", ["x y", "x y z"])
def test_the_name_of_an_equilibrium_stays_clear_of_a_spiral(states):
    model = Model({"x": "1 - y - (x - 1)/9", "y": "x - 1 - (y - 1)/9", "z": "1 - z"})
    (focus,) = model.equilibria({})
    run = model.simulate({}, {"x": 1.1, "y": 1, "z": 1}, 60)
    figure, (ax,) = plot.panels(f"{len(states.split())}d")
    plot.phase_portrait(run, [replace(focus, name="E_5")], states, ax=ax)
    ax.set(xlim=(0.5, 1.5), ylim=(0.5, 1.5))
    figure.savefig(io.BytesIO())
    name, path = Text.get_window_extent(ax.texts[0]), ax.lines[0]
    assert name.count_contains(path.get_transform().transform(path.get_xydata())) == 0
    assert ax.bbox.contains(name.x0, name.y0) and ax.bbox.contains(name.x1, name.y1)


def test_a_picture_is_dense_and_knows_its_panels():
    png, width, (left, right) = figures.picture(plot.panels("2d", "2d")[0])
    image = Image.open(io.BytesIO(png)).convert("RGB")
    assert image.width == width == 1600 and image.getpixel((0, 0)) == (255, 255, 255)
    assert 0 <= left[0] < left[2] <= right[0] < right[2] <= width


def test_a_record_keeps_our_hypotheses_out_of_the_printed_line():
    points = Model({"x": "x (r - 1 - x)", "y": "-y"}).equilibria()
    found = check.theorem(points.pick("x"), "stable")
    paper = Paper("test")
    paper.record("sink", "theorem 1", "It is a sink.", found)
    paper.addition("ours", "It is a sink.", found)
    theirs, ours = paper.claims.values()
    assert theirs.printed == "$E$ is stable."
    for text in (found.printed, theirs.checked, ours.printed):
        assert text.startswith("Wherever $E$ exists")


def test_a_name_on_the_derived_side_alone_is_defined_too():
    found = check.formula("r H", "b H - d H", where={"d": "b - r", "H": "X + Y"})
    assert found.verdict == "proved" and "$d = b - r$" in found.checked


def test_a_figure_that_pyplot_holds_is_shown_once(capsys):
    from matplotlib import pyplot

    figure = Model({"x": "1 - x"}).simulate({}, {"x": 0}, 5).plot().figure
    Paper("draft").figure("1", figure, caption="It settles.", alt="A rising curve.")
    assert "It settles." in capsys.readouterr().out
    assert not pyplot.fignum_exists(figure.number)
