"""Formulas mean what the objective does, are typeset, and break between their terms."""

import itertools
import math
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import pytest

import symnpa
from symnpa.report import render
from symnpa.report.certificate_statement import _in_probabilities
from symnpa.report.document import Document, Expression, Fields
from symnpa.report.formulas import latex_formula, latex_pieces

WIDE = " + ".join(f"(1 + sqrt(2) - sqrt({p})) A0 B{k}" for k, p in enumerate([3, 5, 7, 11, 13] * 2))


def shown_objective(inequality):
    return " ".join(
        re.search(r"(?s)Maximise(.*?)(Stated|\Z)", render(inequality, "text"))[1].split()
    )


def as_python(formula):
    """A printed formula as Python, in which Ax is A[x] and a sum runs to the end of its term."""
    code = re.sub(
        r"\b([A-Z])\(0\|([^()]+)\)", r"(\1[\2] == 0)", formula.replace("[", "(").replace("]", ")")
    )
    code = re.sub(r"\b([A-Zrc])(?:_\{([^{}]+)\}|_(\w)|(\d+))", r"\1[\2\3\4]", code)
    code = re.sub(r"P\(([^()=]+) = ([^()]+)\)", r"((\1 - (\2)) % d == 0)", code)
    code = re.sub(r"Σ_\{(\w)=(\d)\}\^\{([^{}]+)\} ", r"Σ<\1,\2,\3>", code)
    code = re.sub(r"(?<=[\w)\]]) (?=[\w(])|(?<=\d)(?=k)", "*", code)
    while (start := code.rfind("Σ")) >= 0:
        head = re.match(r"Σ<(\w),(\d),([^>]+)>", code[start:])
        end = body = start + head.end()
        while end < len(code) and not (
            code[end : end + 3] in (" + ", " - ")
            and sum(map(code[body:end].count, "([")) == sum(map(code[body:end].count, ")]"))
        ):
            end += 1
        total = f"sum({code[body:end]} for {head[1]} in range({head[2]}, {head[3]} + 1))"
        code = code[:start] + total + code[end:]
    return code.replace("^", "**")


def by_formula(name, text, answers):
    """The value of the printed formula, when each party's answers are fixed."""
    formula, _, remark = text.partition(", with ")
    values = dict(zip(ascii_uppercase, map(list, answers), strict=False))
    if name.startswith("gyni"):
        outcomes, settings = (side.split() for side in formula[6:-1].split("|"))
        promised = re.findall(r"x\d+", remark)
        choices = itertools.product((0, 1), repeat=len(settings))
        return sum(
            all(own[x[s]] == x[a] for own, a, s in zip(answers, outcomes, settings, strict=True))
            for x in (dict(zip(settings, bits, strict=True)) for bits in choices)
            if sum(x[bit] for bit in promised) % 2 == 0
        )
    if name == "magic-square":
        assert formula == "1/9 Σ_{x=0}^{2} Σ_{y=0}^{2} P(r_y = c_x)"
        bits = re.findall("[01]{3}", remark)
        pairs = itertools.product(enumerate(answers[0]), enumerate(answers[1]))
        return sum(bits[a][y] == bits[4 + b][x] for (x, a), (y, b) in pairs) / 9
    if "|" not in formula and "P(" not in formula:
        values = {party: [1 - 2 * a for a in own] for party, own in values.items()}
    if f"A_{{{len(answers[0])}}} = A_0 + 1" in remark:
        values["A"].append(answers[0][0] + 1)
    modulus = re.search(r"modulo (\d+)", remark)
    known = {"i": 1j, "π": math.pi, "tan": math.tan, "cot": lambda x: 1 / math.tan(x)}
    known |= {"Re": lambda z: z.real, "d": modulus and int(modulus[1])}
    return eval(as_python(formula), known | values)


@pytest.mark.parametrize(
    "name",
    [
        *(f"cglmp:{d}" for d in (2, 3, 4, 7)),
        *("satwap:3", "satwap:4,3", "chsh-mod:3", "chsh-mod:4", "magic-square", "chained:21"),
        *("imm22:8", "mermin:7", "mabk:6", "mabk:7", "svetlichny:6", "gyni:7", "gyni:8"),
    ],
)
def test_a_formula_has_the_value_of_the_objective(name):
    inequality, random = symnpa.load(name), np.random.default_rng(0)
    text, scenario = shown_objective(inequality), inequality.scenario
    assert re.search(r"Σ|Re\[|P\(A0 = B0\)", text)
    terms = [(set(word), float(c)) for word, c in inequality.objective.terms.items()]
    for _ in range(200 if name.startswith("gyni") else 40):
        answers = [[int(random.integers(d)) for d in party] for party in scenario.outcomes]
        true = {k for k, (p, x, a) in enumerate(scenario.letters) if answers[p][x] == a}
        value = sum(c for word, c in terms if word <= true)
        assert by_formula(name, text, answers) == pytest.approx(value, abs=1e-9)


def test_a_formula_is_not_shown_for_another_objective():
    cglmp = symnpa.load("cglmp:4")
    assert "Σ" in render(cglmp.subject_to("A(0|0) = 1/4"), "text") and "Σ" in repr(cglmp)
    assert "Σ" not in render(replace(cglmp, objective=cglmp.objective + 1), "text")


def test_every_inequality_of_sliwa_is_shown_whole():
    for number in range(1, 47):
        inequality = symnpa.load(f"sliwa:{number}")
        text = shown_objective(inequality)
        assert "|" not in text and inequality.polynomial(text) == inequality.objective


def test_constraints_are_shown_as_given():
    given = ["P(11|00) <= 0.25", "B1 A1+A0 B0>=2.7", "A0 = B0", "<A1> = 1/sqrt(2)"]
    text = render(symnpa.load("chsh").subject_to(*given).with_positive("B0+A0+1"), "text")
    assert "  B0 + A0 + 1 is positive\n" in text
    for shown in (
        "P(1 1|0 0) <= 0.25",
        "<B1 A1 + A0 B0> >= 2.7",
        "<A0 - B0> = 0",
        "<A1> = 1/sqrt(2)",
    ):
        assert f"  {shown}\n" in text


@pytest.mark.parametrize(
    ("text", "names", "latex"),
    [
        (
            "-1/2 A0 B10 + 2*sqrt(3)/3 A(1|0)",
            (),
            r"-\frac{1}{2} A_{0} B_{10} + \frac{2 \sqrt{3}}{3} A_{1|0}",
        ),
        ("<A0 - B0> >= -1e-3", (), r"\langle A_{0} - B_{0} \rangle \geq -{1 \cdot 10^{-3}}"),
        ("2e1^2 A0", (), r"({2 \cdot 10^{1}})^{2} A_{0}"),
        ("1/2/2e1", (), r"\frac{1}{2}/({2 \cdot 10^{1}})"),
        ("P(0 1|1 0)", (), r"P(0\,1|1\,0)"),
        ("XU'^2 = -U^-1", ("X", "U", "U'"), r"X {U^{\dagger}}^{2} = -U^{-1}"),
        ("σ1 phi a_in S1_2", ("σ1", "phi", "a_in", "S1_2"), r"\sigma_{1} \phi a_{in} S_{1,2}"),
        ("A0 -> -B1, A(a|0) -> B(a+1|1)", (), r"A_{0} \mapsto -B_{1}, A_{a|0} \mapsto B_{a+1|1}"),
    ],
)
def test_typesetting(text, names, latex):
    assert latex_formula(text, names) == latex


@pytest.mark.parametrize(
    "source",
    [
        "sliwa:46",
        "i3322",
        WIDE,
        "A0 (B0 + B1)/2 - 1/2*3 A1 (B0 - B1)/sqrt(2) + cos(pi/8)/3 A0 - 2/3/5 B0*2 + A0/2 B1",
        "(A0 + B0)^2/2^2 - (A0 + A1 + B0 + B1 + 2 A0 B0 + 3 A1 B1)/4 C0/3 + 2^-1 <A0>",
        "0.25 P(1 1|0 0) - 1e-3 P(0 1|1 1)",
    ],
)
def test_latex_and_html_read_back_as_the_objective(source):
    inequality = symnpa.load(source)
    for rendered in (inequality.to_latex(), inequality._repr_html_()):
        row = next(line for line in rendered.splitlines() if "Maximise" in line)
        latex = (
            " ".join(re.findall(r"\$(.*?)\$", row)).replace(r"\allowbreak", "").replace("{}", "")
        )
        assert symnpa.load(latex).objective == inequality.objective


def test_general_problems_and_polynomials_are_typeset():
    problem = symnpa.load(Path(__file__).parents[2] / "examples" / "localising.ncp")
    assert "$X Y + Y X$" in problem.to_latex() and "$X Y$ ${}+ Y X$" in problem._repr_html_()
    assert problem.polynomial("X/2 - sqrt(2) Y")._repr_latex_() == r"$\frac{1}{2} X - \sqrt{2} Y$"
    assert symnpa.Scenario("[3]").projector(0, 1, 0).to_latex() == "A_{1|0}"


def test_no_line_breaks_inside_a_coefficient():
    inequality = symnpa.load(WIDE)
    lines = render(inequality, "text").splitlines()
    assert len(lines) > 4 and max(map(len, lines)) <= 80
    assert all(re.search(r"A0 B\d$", line) for line in lines[1:])
    terms = latex_pieces(latex_formula(str(inequality)))
    assert len(terms) == 10 == inequality._repr_html_().count("$") // 2
    long = "(" + " + ".join(f"cos({k}*pi/23)" for k in range(1, 9)) + ") A0"
    assert long in render(Document([Fields([("", Expression(f"B0 + {long} + B1"))])]), "text")


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("A(0|0) B(1|1) - (1 + i) A(1|0) B(0|0) <= 1", "P(0 1|0 1) - (1 + i) P(1 0|0 0) <= 1"),
        ("A(0|0) B(1|1) - A(0|0)", None),
        ("A(0|0) B(1|1) A(1|1) B(0|0)", None),
        ("(A(0|0) B(1|1) + A(1|1) B(0|0) + A(1|1) B(1|0))^2", None),
    ],
)
def test_a_statement_shows_joint_probabilities(stored, shown):
    assert _in_probabilities(stored, 2) == (shown or stored)


def test_a_certificate_shows_the_formula_and_stores_the_terms():
    certificate = symnpa.relax("cglmp:3", 1).solve().certify()
    assert "P(A0 = B0) + P(B0 = A1)" in str(certificate) and "P(" not in certificate.to_json()


def test_a_certificate_in_probabilities_verifies(tmp_path):
    problem = symnpa.load("P(11|00) + 0.5*<A1>", constraints=["P(00|01) <= 0.25"])
    symnpa.relax(problem, 1).solve().certify().save(tmp_path / "proof.json")
    verification = symnpa.verify(tmp_path / "proof.json")
    assert verification.valid and "P(0 0|0 1) <= 1/4" in str(verification)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_latex_compiles_and_fits_the_page(tmp_path):
    many = Expression(", ".join(f"X{k} -> -Y{k}" for k in range(400)))
    terms = Expression(" + ".join(f"{k}/7 A{k} B{k}" for k in range(400)) + " is positive")
    values = [*map(symnpa.load, (WIDE, "cglmp:5", "satwap:3", "gyni:7", "magic-square"))]
    result = symnpa.relax("cglmp:3", "1+AB").solve()
    group = result.relaxation.group
    values += [result, result.certify(), group, group.character_table()]
    values.append(Document([Fields([("Generator a", many), ("Subject to", terms)])]))
    body = "\n\n".join(render(value, "latex") for value in values)
    source = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "page.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
