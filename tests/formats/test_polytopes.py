"""What lrs, cdd, PORTA and PANDA really write. The first two are run, if they are installed."""

import itertools
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from symnpa import InputError, SymnpaWarning, load, load_all

TWO = "[2 2] [2 2]"
BLOCKS = {"scenario": TWO, "layout": "cg", "order": "A,B,AB"}
JOINT = {"scenario": TWO, "layout": "fp", "order": "abxy"}
CH = load("A(0|0) B(0|0) + A(0|0) B(0|1) + A(0|1) B(0|0) - A(0|1) B(0|1) - A(0|0) - B(0|0)")
BITS = list(itertools.product((0, 1), repeat=4))
VERTICES = {
    "cg": [[a, b, c, d, a * c, a * d, b * c, b * d] for a, b, c, d in BITS],
    "fp": [[int(s[x] == a and s[2 + y] == b) for a, b, x, y in BITS] for s in BITS],
}


def output(command, text):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    run = subprocess.run(command, input=text, text=True, capture_output=True, timeout=60)
    return run.stdout


def hull(vertices):
    rows = "".join(f"1 {' '.join(map(str, row))}\n" for row in vertices)
    size = f"{len(vertices)} {len(vertices[0]) + 1}"
    return f"local\nV-representation\nbegin\n{size} rational\n{rows}end\n"


def normalised(inequality):
    """What is at least 0, with the largest coefficient ±1."""
    slack = inequality.objective - inequality.claimed_bound
    return slack * Fraction(1 if inequality.minimize else -1, max(map(abs, slack.terms.values())))


def facets():
    """Positivity, and the eight forms of CHSH."""
    texts = ["P({} {}|{} {}) >= 0".format(*bits) for bits in BITS]
    signs = [s for s in itertools.product((1, -1), repeat=4) if np.prod(s) < 0]
    texts += ["({}) A0 B0 + ({}) A0 B1 + ({}) A1 B0 + ({}) A1 B1 <= 2".format(*s) for s in signs]
    return {normalised(load(text, scenario=TWO)) for text in texts}


def assert_facets(path, options):
    found = [*map(normalised, load_all(path, **options))]
    assert len(found) == 24
    assert set(found) == facets()


@pytest.mark.parametrize("options", [BLOCKS, JOINT])
@pytest.mark.parametrize(
    "option", ["", "incidence", "printcobasis 3", "printslack", "volume", "triangulation"]
)
def test_lrs(option, options, saved):
    text = output(["lrs"], hull(VERTICES[options["layout"]]) + option + "\n")
    assert_facets(saved("a.ine", text), options)


@pytest.mark.parametrize("options", [BLOCKS, JOINT])
@pytest.mark.parametrize("program", ["cddexec", "cddexec_gmp"])
@pytest.mark.parametrize("option", ["--rep", "--repall"])
def test_cdd(program, option, options, saved):
    text = output([program, option], hull(VERTICES[options["layout"]]))
    assert_facets(saved("a.ine", text), options)


@pytest.mark.parametrize(
    "command", [["redund"], ["cddexec", "--redcheck"], ["cddexec", "--repall"]]
)
def test_inequalities_that_went_through_a_second_program(command, saved):
    text = output(command, output(["cddexec_gmp", "--rep"], hull(VERTICES["fp"])))
    assert_facets(saved("a.ine", text), JOINT)


def test_lrs_starts_again_when_its_integers_overflow(saved):
    rows = ["0 1 0 0 0 0 0 0 0\n", "1 -1 0 0 0 0 0 0 0\n"]
    heading = "*lrs:lrslib\nlocal\nH-representation\nbegin\n***** 9 rational\n"
    for later in (rows, rows[1:]):
        path = saved("a.ine", heading + rows[0] + heading + "".join(later) + "end\n")
        assert [p.claimed_bound for p in load_all(path, **BLOCKS)] == [0, -1]
    with pytest.warns(SymnpaWarning, match="may be incomplete"):
        load(saved("a.ine", heading + rows[0]), **BLOCKS)
    with pytest.raises(InputError, match="see line 7"):
        load(saved("a.ine", heading + rows[0] + "oops\n" + rows[1] + "end"), **BLOCKS)


def test_the_floats_of_cdd_are_their_fractions(saved):
    text = "begin\n1 9 real\n 0 1.333333333E+00 1.234567891E+00 0 0 0 0 0 0\nend"
    expected = load("4/3 A(0|0) + 1.234567891 A(0|1)", scenario=TWO)
    assert load(saved("a.ine", text), **BLOCKS).objective == expected.objective


def test_porta_with_statistics_and_a_table_of_validity(saved):
    counts = "# -5..-1,1..5 :  0  0  0  0  3     3  0  0  0  0"
    text = (
        f"DIM = 8\n\nINEQUALITIES_SECTION\n(  1) +x1-x2 == 0{counts}\n\n"
        f"(  1) -  x1   -x3+x5+x6+x7-x8 <=  0{counts}\n(  2) + 1/ 2x1 <=  1/ 2   {counts}\n"
        "\nEND\n\nstrong validity table : \n1        | **.** : 4\n"
    )
    first, second = load_all(saved("a.ieq", text), **BLOCKS)
    assert first.objective == CH.objective
    assert (second.objective, second.claimed_bound) == (CH.polynomial("A(0|0)/2"), Fraction(1, 2))


NAMED = "-a0 -b0 +a0b0 +a0b1 +a1b0 -a1b1 <= 0\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Reduced Inequalities:\n" + NAMED, BLOCKS),
        ("Inequalities\n" + NAMED.upper(), {"scenario": TWO, "layout": "cg"}),
        (
            "Inequalities\n" + NAMED.replace("1", "2").replace("0 ", "1 ").replace("0b", "1b"),
            BLOCKS,
        ),
        (f"PANDA -- facets\nInequalities:\n{NAMED}Processing #1 of at least 1 class\n", BLOCKS),
        ("Equations:\nx2 -x4 = 0\n\nInequalities:\n-x1 -x3 +x5 +x6 +x7 -x8 <= 0", BLOCKS),
        ("Inequalities:\n-p0 -p2 +p4 +p5 +p6 -p7 <= 0", BLOCKS),
        ("DIM=8\nNames\na b c d p q r s\nInequalities\n-a -c +p +q +r -s <= 0\nMaps\nb a", BLOCKS),
        ("Inequalities\n -1  0 -1  0  1  1  1 -1  0", BLOCKS),
        ("Inequalities:\n-pA(0|0) -pB(0|0) +p(00|00) +p(00|01) +p(00|10) -p(00|11) <= 0", {}),
    ],
)
def test_panda(text, options, saved):
    read = load(saved("a.out", text), **options)
    assert (read.objective, read.minimize, read.claimed_bound) == (CH.objective, False, 0)


def test_the_layout_says_what_pandas_names_stand_for(saved):
    path = saved("a.out", "Inequalities:\na0b0 +a0b1 +a1b0 -a1b1 <= 2")
    assert load(path, scenario=TWO, layout="xor").objective == load("chsh").objective
    with pytest.raises(InputError, match="--layout"):
        load(path, scenario=TWO)


@pytest.mark.parametrize("row", ["u -v <= 1", "x1 -x3 <= 1", "x1 -x9 <= 1", "p0000 -p0101 <= 1"])
def test_names_that_leave_a_doubt_ask_for_their_list(row, saved):
    with pytest.raises(InputError, match="'Names:'"):
        load(saved("a.out", f"Inequalities:\n{row}"), **BLOCKS)


@pytest.mark.parametrize("row", ["-1 0 -1 0 1 1 1 -1", str(CH)])
def test_inequalities_may_be_the_title_of_any_list(row, saved):
    options = BLOCKS if row[1] == "1" else {}
    path = saved("a.txt", f"Inequalities\n{row}")
    assert load(path, maximize=True, **options).objective == CH.objective
