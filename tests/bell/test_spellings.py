import pytest

from symnpa import InputError, load

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
MERMIN = "A0 B0 C1 + A0 B1 C0 + A1 B0 C0 - A1 B1 C1"


@pytest.mark.parametrize(
    ("text", "ours"),
    [
        ("a0 b0 + a0b1 + a_1 b_{0} - a₁b₁", CHSH),
        ("I_{22} = a(0|1) b(+|0) - p(00|11) + a_{0|0}", "A(0|1) B(0|0) - P(0 0|1 1) + A(0|0)"),
        ("p_a(0|1) + p_{ab}(01|00) + e_{01} + e(1,1)", "A(0|1) + P(0 1|0 0) + A0 B1 + A1 B1"),
        ("1e3 a0 + 2e-1b0 + 2e1", "1000 A0 + B0/5 + 20"),
        ("cos(pi/3)a1 + exp(i*pi) b1 + ia0a1 - i a1 a0", "A1/2 - B1 + i A0 A1 - i A1 A0"),
        ("a0b0c0d0e0 + 2 e1", "A0 B0 C0 D0 E0 + 2 E1"),
        ("AB + AB' + A'B - A'B'", CHSH),
        ("S = ab + ab′ + a′b − a′b′ ≤ 2", f"{CHSH} <= 2"),
        ("<A(B + B')> + <A’ B> - ⟨A′⊗B′⟩", CHSH),
        ("E(a,b) + E(a,b') + E(a',b) - E(a',b')", CHSH),
        (r"E(\vec a, \vec b) + E(A,B^\prime) + E(a^{\prime}b) - E[A'B']", CHSH),
        ("E(a_0,b_0) + E(a_0,b_1) + E(a1 b0) - E(a1,b1)", CHSH),
        ("ABC' + AB'C + A'BC - A'B'C'", MERMIN),
        ("E(a,b,c') + E(a,b',c) + E(a',b,c) - E(a',b',c')", MERMIN),
        ("A B C + A' B' C", "A0 B0 C0 + A1 B1 C0"),
        ("""2A''B″ + A'''B" + A(cos(pi/3) B + 1)""", "2 A2 B2 + A3 B2 + A0 B0/2 + A0"),
        ("<AB>", "A0 B0"),
        ("A0' B0 + a(0|1)'", "A0 B0 + A(0|1)"),
        ("B = A0 B0 + A1", "A0 B0 + A1"),
    ],
)
def test_other_spellings(text, ours):
    assert load(text) == load(ours)


@pytest.mark.parametrize(
    "text",
    [
        "c1 A0 B0 + c2 A1 B1",
        "x0 y0 + x1 y1",
        "c00 + c01",
        "A0 B' + A1 B",
        "A0 + E(a,b')",
        "a AB + AB'",
        "ab + ad + cb - cd",
        "QS + RS + RT - QT",
        "E(a,b) - E(a,c) + E(b,c)",
        "E(ab) + E(ad) + E(cb) - E(cd)",
        "c(ab + ab')",
        "<ab> + <ab'> <= c",
        "A[0]*B[1] + A[1]*B[0]",
        "A(0) B(1) + A(pi/4)",
        "A^1 B^1 + A^2 B^2",
        "P(++|a,b') + 1",
    ],
)
def test_a_doubtful_spelling_is_answered_with_ours(text):
    with pytest.raises(InputError) as error:
        load(text)
    assert CHSH in str(error.value) and str(error.value).endswith("^")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(AB)' + A'B", "prime on a bracket"),
        ("a0 b0 c0 d0 + 2e1", "2e1 is ambiguous"),
        ("E00 + E01 + E10 - E11", "may be a correlator"),
        ("|E(a,b) - E(a,b')| + 1", "absolute value is not linear"),
        ("E(a,b) E(a',b)", "not linear"),
    ],
)
def test_other_doubts(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("one_based", [False, True])
def test_constraints_have_the_settings_of_the_expression(one_based):
    constraints = ["A' = 0", "E(a',b') >= 1/2", "b <= 0"]
    found = load("AB + AB' + A'B - A'B'", constraints=constraints, one_based=one_based)
    assert found == load(CHSH, constraints=["A1 = 0", "A1 B1 >= 1/2", "B0 <= 0"])


def test_lower_case_counts_from_one():
    assert load("a1 b1 + a1 b2 + a2 b1 - a2 b2", one_based=True) == load(CHSH)
