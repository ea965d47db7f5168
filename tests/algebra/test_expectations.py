"""What is a number, an operator or an expectation value depends on the text, not on its value."""

import pytest

from symnpa import Constraint, InputError, Operators, Polynomial, load, relax, symmetry_group

CHSH = load("chsh")
QUBITS = Operators("A0 A1 B0 B1").observables("A0 A1 B0 B1").commuting("A0 A1", "B0 B1")
NCP = "observables: A0 A1 B0 B1\ncommuting: A0 A1 | B0 B1\n"


@pytest.fixture
def from_file(tmp_path):
    def read(name, text):
        (tmp_path / name).write_text(text)
        return load(tmp_path / name)

    return read


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<(A0 - <A0>)^2> + <A0 B0>", "not linear"),
        ("<(A0 - <A0>)(B0 - <B0>)> + <(A0 - <A0>)(B1 - <B1>)>", "not linear"),
        ("<A0 <B0>>", "not linear"),
        ("(A0 - <A0>) B0", "not linear"),
        ("0 <A0> <B0>", "not linear"),
        ("<A0^2> <B0>", "not linear"),
        ("-(<A0> - A0)' A0", "not linear"),
        ("B0/(1 + A0 - <A0>)", "divide by an expectation value"),
        ("(1 + A0 - <A0>)^-1", "divide by an expectation value"),
        ("sqrt(<A0> - A0 + 4) B0", "not an expectation value"),
        ("(<A0> - A0)^(1/2)", "not an expectation value"),
        ("2^(A0 - <A0>) B0", "not an expectation value"),
        ("cos(pi (A0 - <A0>)) B0", "cannot hold an operator"),
        ("B0/(A0 - A0 + 1)", "divide by an operator"),
        ("sqrt(A0^2) B0", "not an operator"),
        ("B0^(A0 A0)", "not an operator"),
    ],
)
def test_what_is_not_linear_is_refused_wherever_it_is_read(text, message, from_file):
    readers = [
        lambda: load(text),
        lambda: load("A0", constraints=[f"1 >= {text}"]),
        lambda: CHSH.polynomial(text),
        lambda: relax(CHSH, ["A0", "A1", "B0", "B1", text], symmetry=False),
        lambda: QUBITS.maximize(text),
        lambda: QUBITS.maximize("A0").subject_to(f"{text} = 0"),
        lambda: QUBITS.where(f"{text} = 0"),
        lambda: from_file("a.bell", f"A0\nconstraint: {text} = 0"),
        lambda: from_file("a.ncp", f"{NCP}maximize: {text}"),
        lambda: from_file("a.ncp", f"{NCP}maximize: A0\nconstraint: 0 <= {text} <= 1"),
    ]
    for read in readers:
        with pytest.raises(InputError, match=rf"(?s){message}.*\^$"):
            read()


@pytest.mark.parametrize(
    "text", ["(A(0|0) - P(0|0))^2", "(A0 B0 - E(0,0)) A0", "(p_A(0|0) - A(0|0))^2"]
)
def test_probabilities_and_correlators_are_expectation_values(text):
    with pytest.raises(InputError, match="not linear"):
        load(text)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("<A0 B0> + A1 B1", "A0 B0 + A1 B1"),
        ("2<A0> - P(0 0|0 0)/sqrt(4)", "2 A0 - A(0|0) B(0|0)/2"),
        ("<A0(B0+B1)>(1 + 2^2)", "5 A0 B0 + 5 A0 B1"),
        ("<A0 + <B0>>^1 + <1> A1", "A0 + B0 + A1"),
        ("<A0 A1> + <A0 A1>' + <(A0 - 1/2)^2>", "A0 A1 + A1 A0 + 5/4 - A0"),
    ],
)
def test_what_is_linear_is_read(text, plain):
    found, expected = load(text).objective, load(plain).objective
    assert (found, found * found) == (expected, expected**2)


@pytest.mark.parametrize("text", ["<A0>", "A0 + <B0> - B0"])
def test_an_expectation_value_is_no_operator(text, from_file):
    readers = [
        lambda: CHSH.with_positive(text),
        lambda: CHSH.with_positive(1 + CHSH.polynomial(text)),
        lambda: relax(CHSH, ["A0", "A1", "B0", "B1", text]),
        lambda: symmetry_group(CHSH, [f"A0 -> {text}"]),
        lambda: QUBITS.maximize("A0").with_positive(text),
        lambda: QUBITS.maximize("A0", symmetries=[{text: "A0"}]),
        lambda: QUBITS.where(f"1 = {text}"),
        lambda: QUBITS.where(QUBITS[text] - 1),
        lambda: from_file("a.ncp", f"{NCP}maximize: A0\npositive: 1 >= {text}"),
        lambda: from_file("a.ncp", f"{NCP}maximize: A0\nambient: A0 -> {text}"),
    ]
    for read in readers:
        with pytest.raises(InputError, match=r"(?s)cannot hold an expectation value.*\^$"):
            read()


def test_a_probability_is_told_its_operator():
    with pytest.raises(InputError, match=r"as A\(a\|x\) B\(b\|y\)"):
        CHSH.with_positive("1/2 - P(0 0|0 0)")


@pytest.mark.parametrize("read", [CHSH.polynomial, QUBITS.__getitem__])
def test_an_expectation_value_stays_one_in_python(read):
    a, b, mean = read("A0"), read("B0"), read("<A0>")
    for product in (
        lambda: (a - mean) ** 2,
        lambda: (mean - a) * b,
        lambda: b * (2 * mean / 3 + 1).adjoint(),
        lambda: mean * mean,
        lambda: b / (1 + a - mean),
    ):
        with pytest.raises(InputError, match="not linear"):
            product()
    assert b + 2 * mean / 4 - mean**1 == b - a / 2


def test_expectation_values_from_python_can_be_bounded_and_proved():
    read = CHSH.polynomial
    zeros = [Constraint(read(p), "=", 0) for p in ("P(0 0|0 1)", "P(0 0|1 0)", "P(1 1|1 1)")]
    hardy = CHSH.with_objective(read("P(0 0|0 0)")).subject_to(*zeros)
    certificate = relax(hardy, 2).solve().certify()
    assert float(certificate.bound) == pytest.approx((5 * 5**0.5 - 11) / 2, abs=1e-6)


def test_no_arithmetic_turns_an_expectation_value_into_an_operator():
    ops = Operators("X Y").observables("X Y")
    x, y, e = ops["X"], ops["Y"], ops["<X>"]
    results = [
        Polynomial.sum(x.algebra, [x, -e]),
        Polynomial.sum(x.algebra, iter([e, y])),
        e.substitute([y, x]),
        (x - y).substitute([x, e]),
        ops.commuting("X Y")[e],
        *(x.coerce(e), x + e, x - e, 1 - e, +e, 2 * e, x.coerce(2) * e, e / 2, e**1),
        *(sum([x, e]), e.adjoint(), e.conjugate()),
    ]
    for result in results:
        with pytest.raises(InputError, match="not linear"):
            result**2
    with pytest.raises(InputError, match="not linear"):
        (x * y).substitute([x, e])
    assert (2 * x + y + 3).substitute([y, e]) == 2 * y + x + 3
    assert x.substitute([y, e]) ** 2 == 1
