"""Printed proofs are read back from their text, and must hold as they stand."""

import json
import re
import shutil
import subprocess
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from flint import fmpq_poly
from printed import Matrices, Page, measurements

import symnpa
from symnpa.algebra import Polynomial
from symnpa.certificates.writing.numerals import towers
from symnpa.numbers.algebraic import IMAGINARY_UNIT, root_of_unity, sqrt
from symnpa.report.document import SHOW_ALL
from symnpa.verifier.field import Field


@cache
def paragraphs(certificate):
    """The formulas of the proof, and the legend."""
    return re.search(r"\n\n([μE] - .*?)\n\n(Here .*?)(?:\n\n|\Z)", str(certificate), re.S).groups()


def page_of(certificate, operators=None, ring=None):
    statement = json.loads(certificate.to_json())["statement"]
    if operators is None:
        operators, ring = measurements(statement["scenario"])
    return Page(paragraphs(certificate)[0], operators, ring, statement)


def error_of(page, bound):
    left, right = page.sides(bound)
    return abs(page.ring.plus(left, -right)).max()


class Exactly:
    """Arithmetic on polynomials in projectors, with exact coefficients."""

    def number(self, text):
        return {"i": IMAGINARY_UNIT, "pi": 1}.get(text) or Fraction(text)

    def call(self, name, x):
        return sqrt(x) if name == "sqrt" else root_of_unity(x / IMAGINARY_UNIT / 2)

    def times(self, x, y):
        return x * y

    def plus(self, x, y):
        return x + y

    def adjoint(self, x):
        return x.adjoint() if isinstance(x, Polynomial) else x.conjugate()

    def key(self, x):
        return x


def test_cglmp_3_takes_ten_lines_and_holds_exactly(certified):
    certificate, problem = certified("cglmp:3", "1+AB", exact=True), symnpa.load("cglmp:3")
    lines = "\n".join(paragraphs(certificate)).split("\n")
    assert len(lines) <= 10 and max(map(len, lines)) <= 80
    assert certificate.squares == 3
    names = (f"{party}({a}|{x})" for party in "AB" for a, x in np.ndindex(3, 2))
    page = page_of(certificate, {name: problem.polynomial(name) for name in names}, Exactly())
    bound = 1 + sqrt(33) / 3
    assert page.sides(bound) == (bound - problem.objective,) * 2


def test_cglmp_4_keeps_three_blocks_in_short_exact_numbers(certified):
    certificate = certified("cglmp:4", None, exact=True)
    assert len(json.loads(certificate.to_json())["squares"]) == 3
    formulas = paragraphs(certificate)[0]
    assert not re.search(r"\d{4}", formulas) and formulas.count("\n") < 36
    assert error_of(page_of(certificate), certificate.value) < 1e-10


@pytest.mark.parametrize("name", ["mermin:3", "hardy", "marginals"])
def test_a_printed_identity_holds_for_random_measurements(certified, name):
    certificate = certified(name, exact=True)
    assert certificate.tight and error_of(page_of(certificate), certificate.value) < 1e-10
    assert max(map(len, str(certificate).split("\n"))) <= 80


def test_a_rounded_identity_holds_to_its_digits(certified):
    certificate = certified("chsh", None)
    assert 0 < error_of(page_of(certificate), certificate.value) < 1e-4


def test_the_reader_sees_a_wrong_phase(certified):
    certificate = certified("cglmp:3", "1+AB", exact=True)
    page = page_of(certificate)
    wrong = "\n".join(page.items).replace("i*pi/6", "i*pi/3")
    assert error_of(Page(wrong, page.operators, page.ring, page.statement), certificate.value) > 0.1


def test_names_avoid_those_of_the_operators():
    operators = symnpa.Operators("T1 r c1 w1").observables("T1 r c1 w1")
    problem = symnpa.Problem(operators["T1 r + r T1 + T1 + 3 r + sqrt(2) c1 + sqrt(3) w1"])
    certificate = symnpa.relax(problem, 1).solve().certify(exact=True)
    random = measurements([[2] * 4])[0]
    own = {name: random[f"A{k}"] for k, name in enumerate(("T1", "r", "c1", "w1"))}
    page = page_of(certificate, own, Matrices(3))
    assert not own.keys() & page.formulas.keys() and error_of(page, certificate.value) < 1e-10


def test_printed_relations_are_multiples_of_the_listed_ones(certified):
    certificate = certified("cglmp:3", "1+AB", exact=True)
    assert str(certificate).partition("Every optimal")[2].count("\n") < 10
    token = SHOW_ALL.set(True)
    try:
        text = str(certificate).partition("relations:\n\n")[2]
    finally:
        SHOW_ALL.reset(token)
    proof = page_of(certificate)
    page = Page("\n".join([*proof.items, text]), proof.operators, proof.ring, proof.statement)
    shown = [page.value(item[:-7]) for item in page.items if item.endswith("|ψ⟩ = 0")]
    for printed, relation in zip(shown, certificate.relations, strict=True):
        listed = page.value(relation.decimal)
        assert abs(np.vdot(printed, listed)) == pytest.approx(
            np.linalg.norm(printed) * np.linalg.norm(listed), rel=1e-12
        )


@pytest.mark.parametrize(
    ("polynomial", "interval"),
    [
        ([1, 0, -10, 0, 1], ["31/10", "16/5"]),
        ([2, 0, -4, 0, 1], ["-19/10", "-9/5"]),
        ([-1, -6, 0, 8], ["9/10", "1"]),
        ([-1, 0, 0, -2, 0, 0, 1], ["13/10", "7/5"]),
    ],
)
def test_every_tower_writes_numbers_truly(polynomial, interval):
    field = Field({"polynomial": list(map(str, polynomial)), "interval": interval, "constants": {}})
    x = fmpq_poly(list(range(-2, field.degree - 2))) / 6
    found = towers(field, [x * x % field.modulus], "rstu")
    assert found
    for tower in found:
        definitions = "\n".join(tower.definitions([tower(x)]).values())
        value = Page(definitions, {}, Matrices(1), {}).value(tower(x))
        assert value == pytest.approx(float(field.ball(x)), abs=1e-8)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_the_latex_fits_the_page(certified, tmp_path):
    problems = [("cglmp:3", "1+AB"), ("cglmp:4", None), ("hardy",)]
    body = "\n\n".join(certified(*own, exact=True).to_latex() for own in problems)
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "page.tex").write_text(start + body + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
