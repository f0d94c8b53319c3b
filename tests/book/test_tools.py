"""The parts of the build, each on small input."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from book import downloads, indonesian
from book.pictures import ROW, stacked
from book.typeset import typeset
from bs4 import BeautifulSoup
from PIL import Image

from ecoepi import Model, plot
from ecoepi._claims.records import Claim
from ecoepi._markup import to_html
from ecoepi._presentation import cards, figures
from ecoepi._presentation.highlight import BOX

CLAIM = Claim("toy-a", "toy", "abstract", "It holds.", "proved", None, "p", None, "e")


def formulas(text):
    return BeautifulSoup(typeset(to_html(text)), "html.parser")("math")


def test_a_long_formula_may_break_outside_its_brackets_only():
    found = formulas("$abc + def (gh + i) < -jkl$, and $a + b$")
    assert [piece.text for piece in found] == ["abc+", "def(gh+i)<", "−jkl", "a+b"]
    assert found[2].parent.text == "−jkl," and found[2].parent["class"] == ["tied"]


def test_a_boxed_difference_keeps_its_box_and_colour():
    (formula,) = formulas(f"$a {BOX % 'b'}$")
    assert formula.menclose.text == "b" and "#D55E00" in formula.menclose.parent["style"]


@pytest.mark.parametrize("body", [r"a &amp;\\[4pt]&amp; b", r"\begin{matrix}a\\b\end{matrix}"])
def test_display_maths_keeps_its_rows(body):
    page = rf'<div class="output math notranslate">\[\begin{{split}}{body}\end{{split}}\]</div>'
    assert [row.text for row in BeautifulSoup(typeset(page), "html.parser")("mtr")] == ["a", "b"]


def test_unknown_latex_is_refused_and_markup_stays_text():
    with pytest.raises(ValueError, match="nonsense"):
        formulas(r"$\nonsense$")
    assert not formulas(r"$\text{<b>x</b>}$")[0].b


@pytest.mark.parametrize("title", ["", "Across both panels"])
def test_panels_are_stacked_only_if_nothing_is_lost(title):
    figure, axes = plot.panels("2d", "2d")
    run = Model({"x": "1 - x", "y": "x - y"}).simulate({}, {"x": 2, "y": 0}, 5)
    for ax in axes:
        plot.time_series(run, ax=ax)
    plot.one_legend(figure)
    figure.suptitle(title)
    png, _, parts = figures.picture(figure)
    image = Image.open(io.BytesIO(png))
    narrow = stacked(image, parts)
    if title:
        assert narrow is None
    else:
        ink = [(np.asarray(each.convert("L")) < 255).sum() for each in (image, narrow)]
        assert ink[0] == ink[1] and narrow.width <= ROW


def test_a_location_is_translated_but_not_the_papers_heading():
    assert indonesian.place("definition 1, part 2") == "definisi 1, butir 2"
    assert indonesian.place("section Titik Keseimbangan") == "bagian Titik Keseimbangan"


def test_a_translation_keeps_the_boxes():
    slip = replace(CLAIM, verdict="refuted", severity="formula", correct="$b$")
    slip = replace(slip, marked=(r"$\boxed{a}$", r"$\boxed{b}$"))
    shown = cards.gist(slip, cards.View(say=indonesian.say))
    assert shown == to_html(r"Tertulis $\boxed{a}$, seharusnya $\boxed{b}$.")


def test_a_line_may_break_before_a_boxed_term_but_not_after_a_bracket():
    latex = rf"abcdefgh {BOX % '-ijk'} {BOX % 'lmn'}"
    html = BeautifulSoup(typeset(to_html(f"[${latex}$]")), "html.parser")
    assert [tied.text for tied in html(class_="tied")] == ["[abcdefgh", "−ijklmn]"]


def test_a_link_out_of_a_downloaded_notebook_becomes_words(tmp_path):
    source = "## The End\nSee [Jury](methods.md#jury), [this](#the-end) and [a site](https://a.b)."
    path = tmp_path / "toy.ipynb"
    path.write_text(json.dumps({"cells": [{"cell_type": "markdown", "source": [source]}]}))
    text = downloads.standalone(path, lambda page, anchor: page.title() or None, {})
    assert "".join(json.loads(text)["cells"][0]["source"]) == (
        '<span id="the-end"></span>\n\n## The End\n'
        "See Jury (in the book: *Methods*), [this](#the-end) and [a site](https://a.b)."
    )
