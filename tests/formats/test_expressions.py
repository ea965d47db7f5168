import subprocess
import sys

import pytest

from symnpa import InputError, SymnpaWarning, load, load_all

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1 <= 2"


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("⟨A₀B₁⟩ − ⟨A₁B₀⟩ ≤ 2", "A0 B1 - A1 B0 <= 2"),
        ("A_0 B_1 – A_{1}B_{10} ⩾ −2", "A0 B1 - A1 B10 >= -2"),
        (r"$\langle A_0 B_1 \rangle \leq 2\sqrt{2}$,", "A0 B1 <= 2 sqrt(2)"),
        (r"\[ S = \left\langle \hat{A}_0 \otimes B_1 \right\rangle \le 1 \].", "A0 B1 <= 1"),
        (r"I_{3322} &= A_0 \\ &\quad + \frac{1}{2} B_0 \geq -\tfrac32", "A0 + B0/2 >= -3/2"),
        (r"\mathcal{B} := \frac{1+\sqrt{2}}{2\sqrt3} A_0", "(1 + sqrt(2))/(2 sqrt(3)) A0"),
        (r"\cos(\frac{\pi}{8}) A_0 \stackrel{\text{L}}{\leq} 1", "cos(pi/8) A0 <= 1"),
        ("2√2 · A0 + ½ B0 + 1½ B1 + 2² A1", "2 sqrt(2) A0 + B0/2 + 3/2 B1 + 4 A1"),
        ("p(00|11) + P(01|10)", "P(0 0|1 1) + P(0 1|1 0)"),
        (r"p(0,1\mid 1,0) - p_A(0|1) - P_{B}(1|0)", "P(0 1|1 0) - A(0|1) - B(1|0)"),
        ("p(a=0,b=1|x=1,y=0) + p(+-|00) + p(-1,+1|0,1)", "P(0 1|1 0) + P(0 1|0 0) + P(1 0|0 1)"),
        ("P_{AC}(01|10) + B_{1|0}", "A(0|1) C(1|0) + B(1|0)"),
        ("E_{00} + E(0,1) - E_{1,1}", "A0 B0 + A0 B1 - A1 B1"),
        ("𝐴₀\u00a0𝐵₁\u200b", "A0 B1"),
        ("A(10|11) + P(0 10|0 0)", "A(10|11) + A(0|0) B(10|0)"),
    ],
)
def test_pasted_expressions_read_like_plain_ones(pasted, plain):
    assert load(pasted) == load(plain)


def test_indices_from_one():
    assert load("A_1B_1 + A1B2 + A₂B₁ - A2 B2 <= 2", one_based=True) == load(CHSH)
    assert load("p(12|21) + A(3|1)", one_based=True) == load("P(0 1|1 0) + A(2|0)")
    assert load("p(01|21) + E_{12}", one_based="settings") == load("P(0 1|1 0) + A0 B1")
    assert load("A1", constraints=["⟨B_2⟩ ≥ ½"], one_based=True) == load(
        "A0", constraints=["B1 >= 1/2"]
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("A0 B1", {"one_based": True}, "A0 has setting 0"),
        ("p(00|11)", {"one_based": True}, "--one-based-settings"),
        ("A_0^{(1)} A_1^{(2)}", {}, "superscript"),
        ("A^1_0", {}, "superscript"),
        (r"\sum_x A_x", {}, r"\\sum"),
        ("1E3 A0", {}, "ambiguous"),
        ("A0 = B0", {}, "--subject-to"),
        ("results/missing.bell", {}, "no such file"),
        ("MISSING.CSV", {}, "no such file"),
        ("chsh", {"index": 1}, "holds one inequality"),
        ("chsh", {"minimize": True, "maximize": True}, "not both"),
        ("cglmp:3", {"scenario": "[2 2] [3 3]"}, "does not hold"),
    ],
)
def test_what_is_unclear_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)


def test_constraints_count_towards_the_scenario():
    inequality = load("A0", constraints=["B(2|1) = 0"])
    assert (str(inequality.scenario), inequality.scenario_inferred) == ("[2] [2 3]", True)


def test_a_larger_scenario_lifts_a_catalogue_entry():
    lifted = load("chsh", scenario="[2 2 2] [3 2] [2]")
    expected = "(A0 + A1) (2 B(0|0) - 1) + (A0 - A1) B1"
    assert lifted.objective == load(expected, scenario=lifted.scenario).objective


def test_the_other_direction_has_no_stated_bound():
    with pytest.warns(SymnpaWarning, match="drops its bound 2"):
        turned = load(CHSH, minimize=True)
    assert (turned.minimize, turned.claimed_bound) == (True, None)
    assert load(CHSH, maximize=True).claimed_bound == 2


def test_a_bell_file(saved):
    text = "# CHSH\nscenario: [2 2] [2 2 2] # Bob has more\nA0 B0 + A0 B1\n + A1 B0 - A1 B1 <= 2\n"
    inequality = load(saved("mine.BELL", text + "constraint: ⟨B₂⟩ = 0"), constraints=["A0 >= 0"])
    expected = load(CHSH, scenario="[2 2] [2 2 2]", constraints=["B2 = 0", "A0 >= 0"])
    assert (inequality.polynomials, inequality.name) == (expected.polynomials, "mine")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# one\nscenario: [2]\n\nA0 + * A0", "bad.bell: .*line 4"),
        ("A0\n\nconstraint: A0 = = 1", "line 3"),
        ("version: 2\nnovel: 1\nA0", "upgrade symnpa"),
        ("scenaro: [2]\nA0", "line 1: unknown key"),
        ("scenario: [2]\nscenario: [3]\nA0", "twice"),
        ("direction: minimize\nA0 <= 1", "says otherwise"),
        ("# nothing", "no expression"),
    ],
)
def test_a_bad_bell_file_names_its_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        load(saved("bad.bell", text))


def test_a_wrong_stated_bound_is_a_warning(saved):
    with pytest.warns(SymnpaWarning, match="bound is 3, but the local maximum is 2. A transposed"):
        load(saved("wrong.bell", CHSH[:-1] + "3"))


def test_a_list_of_expressions(saved):
    path = saved("list.txt", f"My inequalities of 2024\n\ncglmp:3\nmine: {CHSH} # note\n-A0\n")
    assert [p.name for p in load_all(path)] == ["cglmp:3", "mine", "list[2]"]
    assert load(path, index=1).objective == load(CHSH).objective
    with pytest.raises(InputError, match="--index 0 to 2"):
        load(path)
    with pytest.raises(InputError, match="did you mean chsh"):
        load(saved("slip.txt", "chhs\nchsh"), index=0)


def test_a_column_of_expressions(saved):
    text = 'name,expression,scenario,bound\n"two\nlines","P(0,0|0,0)",[2 2] [3],1\n,,,\nb,-A0,,\n'
    first, second = load_all(saved("list.csv", text))
    assert (first.name, str(first.scenario), first.claimed_bound) == ("two lines", "[2 2] [3]", 1)
    assert second.objective == load("-A0").objective


def test_names_and_expressions_import_no_reader_of_files():
    code = (
        "import sys, symnpa; symnpa.load('chsh'); symnpa.load('A_0 B_0');"
        "assert not {'yaml', 'scipy', 'openpyxl'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
