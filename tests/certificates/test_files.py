"""The commands, the file, and what is printed."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import sympy

import symnpa
from symnpa.cli import main
from symnpa.verifier import reading, verify_content


@pytest.fixture
def saved(certified, tmp_path):
    certified("chsh", None, exact=True).save(tmp_path / "chsh.json")
    return tmp_path / "chsh.json"


def test_certify_and_verify_on_the_command_line(tmp_path, capsys):
    path = str(tmp_path / "proof.json")
    assert main(["certify", "A0 B0 + A0 B1 + A1 B0 - A1 B1", "--exact", "-o", path, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert sympy.sympify(answer["bound"]) == 2 * sympy.sqrt(2)
    assert (answer["tight"], answer["squares"]) == (True, 2)
    assert main(["verify", path, "--json"]) == 0
    checked = json.loads(capsys.readouterr().out)
    assert (checked["valid"], checked["value"]) == (True, answer["value"])


def test_verify_prints_the_statement(saved, capsys):
    assert main(["verify", str(saved)]) == 0
    output = capsys.readouterr().out
    for part in ("[2 2] [2 2]", "A0 B0 + A0 B1 + A1 B0 - A1 B1", "Upper bound", "2*sqrt(2)"):
        assert part in output


def test_an_invalid_certificate_exits_with_1(saved, capsys):
    saved.write_text(saved.read_text().replace('["-1", "A1", "B1"]', '["1", "A1", "B1"]'))
    assert main(["verify", str(saved)]) == 1
    assert "differ in the coefficient of A1 B1" in capsys.readouterr().out


def test_a_missing_folder_is_noticed_before_the_work(tmp_path, capsys):
    assert main(["certify", "chsh", "-o", str(tmp_path / "absent" / "proof.json")]) == 2
    assert "cannot write" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: content[:300], "truncated"),
        (lambda content: b"", "not a certificate"),
        (lambda content: b"\x80\xff" + content, "not a certificate"),
        (lambda content: b"[" * 100_000, "not a certificate"),
        (lambda content: content.replace(b'"version": 2', b'"version": 3'), "1 to 2"),
        (lambda content: content.replace(b'"null":', b'"bound": "0", "null":'), "repeats"),
    ],
)
def test_a_damaged_file_gets_a_clear_message(saved, damage, message):
    saved.write_bytes(damage(saved.read_bytes()))
    with pytest.raises(symnpa.InputError, match=message):
        symnpa.verify(saved)


def test_a_missing_or_oversized_file_is_not_read(saved, monkeypatch):
    with pytest.raises(symnpa.InputError, match="cannot read"):
        symnpa.verify(saved.with_name("absent.json"))
    monkeypatch.setattr(reading, "LARGEST_FILE", 100)
    with pytest.raises(symnpa.TooLargeError, match="too large"):
        symnpa.verify(saved)


def test_a_small_file_cannot_make_the_check_run_on(saved):
    document = json.loads(saved.read_text())
    document["statement"]["scenario"] = [[2] * 9, [2, 2]]
    document["squares"][0]["basis"][0] = [["1", *(f"A(0|{k % 9})" for k in range(90))]]
    saved.write_text(json.dumps(document))
    verification = symnpa.verify(saved, time_limit=0.5)
    assert not verification and "time limit" in verification.reason


def test_the_verifier_loads_none_of_the_makers(saved):
    program = (
        "import sys; from symnpa.verifier import verify_content; "
        "assert verify_content(open(sys.argv[1], 'rb').read(), 'file'); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program, saved], text=True).split()
    assert not {"numpy", "scipy", "sympy"} & set(loaded)
    ours = {name for name in loaded if name.count(".") > 1 and name.startswith("symnpa.")}
    assert all(
        name.startswith(("symnpa.numbers", "symnpa.processes", "symnpa.algebra", "symnpa.verifier"))
        for name in ours
    )


def test_the_example_of_the_format_page_is_valid():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "certificate-format.md").read_text()
    example = page.split("```json")[1].split("```")[0]
    assert verify_content(example.encode(), "example").value == pytest.approx(8**0.5, abs=1e-15)


def test_chsh_prints_as_its_two_squares(certified):
    certificate = certified("chsh", None, exact=True)
    assert "μ - E = sqrt(2)/4 (T1' T1 + T2' T2)" in str(certificate)
    assert "T1 = A0 + A1 - sqrt(2) B0" in str(certificate)
    assert r"T_{2} = A_{0} - A_{1} - \sqrt{2} B_{1}" in certificate.to_latex()


def test_an_average_and_rounded_coefficients_are_declared(certified):
    text = " ".join(str(certified("chsh", None)).split())
    assert "mean(" in text and "+ R" in text and "coefficients are rounded" in text
