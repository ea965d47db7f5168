import csv
import json

import pytest

from symnpa import InputError
from symnpa.batch.results import open_results

NAMES = ['=HYPERLINK("x")', 'two\nlines, "quoted"', "Śliwa"]
suffixes = pytest.mark.parametrize("suffix", [".csv", ".jsonl"])


def complete(path, order=(0, 1, 2)):
    """Writes the rows that are missing, and returns their numbers."""
    with open_results(path, "run", 3) as results:
        missing = [row for row in order if row not in results.statuses]
        for row in missing:
            results.append({"row": row, "name": NAMES[row], "status": "optimal", "value": -1.5})
        results.sort()
    return missing


@suffixes
def test_a_file_cut_at_any_byte_is_completed_with_the_missing_rows(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr("os.fsync", lambda _: None)
    complete(path := tmp_path / f"results{suffix}")
    whole = path.read_bytes()
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        finished = max(whole[:size].count(b"\n") - (suffix == ".csv"), 0)
        assert complete(path) == [*range(finished, 3)]
        assert path.read_bytes() == whole


@suffixes
def test_a_finished_file_is_in_the_order_of_the_input(tmp_path, suffix):
    complete(first := tmp_path / f"first{suffix}")
    complete(second := tmp_path / f"second{suffix}", order=(2, 0, 1))
    assert first.read_bytes() == second.read_bytes()
    assert len(list(tmp_path.iterdir())) == 2


def test_names_stay_text(tmp_path):
    complete(path := tmp_path / "results.csv")
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    assert [row["name"] for row in rows] == ["'" + NAMES[0], 'two lines, "quoted"', "Śliwa"]
    assert rows[0]["value"] == "-1.5"
    complete(path := tmp_path / "results.jsonl")
    assert [json.loads(line)["name"] for line in path.read_text().splitlines()] == NAMES


@suffixes
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "my thesis", "not the results"),
        (lambda text: '{"row": 0}\n', "not the results"),
        (
            lambda text: text.replace('"run",', '"other",').replace("1,run", "1,other"),
            "other inputs",
        ),
        (lambda text: text.replace("batch-1", "batch-2"), "format symnpa-batch-2"),
        (lambda text: text + text.splitlines()[-1] + "\n", "damaged"),
        (lambda text: text + "a note\n", "damaged"),
    ],
)
def test_a_file_that_is_not_this_runs_is_left_alone(tmp_path, suffix, change, message):
    complete(path := tmp_path / f"results{suffix}")
    path.write_text(text := change(path.read_text("utf-8")), "utf-8")
    with pytest.raises(InputError, match=message):
        complete(path)
    assert path.read_text("utf-8") == text


def test_a_second_run_on_one_file_is_refused(tmp_path):
    path = tmp_path / "results.csv"
    with open_results(path, "run", 3), pytest.raises(InputError, match="another batch"):
        complete(path)
    assert complete(path) == [0, 1, 2]
