"""Whatever `load_all` reads, a batch runs, in worker processes."""

import csv
import json
import math
import warnings

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat
from scipy.sparse import csc_matrix

from symnpa import load, load_all, save
from symnpa.cli import main

SUM = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
OPTIONS = {"scenario": "[2 2] [2 2]", "layout": "cg", "order": "A,B,AB"}
FLAGS = [f"--{key}={value}" for key, value in OPTIONS.items()]
ROW = [-1, 0, -1, 0, 1, 1, 1, -1]
NUMBERS = " ".join(map(str, ROW))
CH, CHSH = (math.sqrt(2) - 1) / 2, math.sqrt(8)
TEXTS = {
    "a.bell": (SUM, CHSH),
    "list.txt": (f"mine: {SUM}\nchsh", CHSH),
    "column.csv": (f"name,expression\nmine,{SUM}", CHSH),
    "numbered.txt": ("#1: 0 ? - a1 - b1 + a1b1 + a1b2 + a2b1 - a2b2", CH),
    "polynomial.txt": ("m=2\nn=2\n-X1-Y1+X1*Y1+X1*Y2+X2*Y1-X2*Y2\nX1*X1-X1=0", CH),
    "rows.txt": (f"{NUMBERS}\n{NUMBERS}", CH),
    "column.txt": (NUMBERS.replace(" ", "\n"), CH),
    "a.ieq": ("DIM = 8\nINEQUALITIES_SECTION\n-x1-x3+x5+x6+x7-x8 <= 0\nEND", CH),
    "numbers.out": (f"Inequalities:\n{NUMBERS} 0", CH),
    "names.out": ("Inequalities:\n-a0 -b0 +a0b0 +a0b1 +a1b0 -a1b1 <= 0", CH),
    "listed.out": ("Inequalities:\n-x1 -x3 +x5 +x6 +x7 -x8 <= 0", CH),
}


def written(folder, texts):
    for name, (text, _) in texts.items():
        (folder / name).write_text(text)
    return {folder / name: value for name, (_, value) in texts.items()}


def batch(folder, *arguments):
    main(["batch", *map(str, arguments), "-j", "1", "-o", str(folder / "results.jsonl")])
    return [*map(json.loads, (folder / "results.jsonl").read_text().splitlines())]


def assert_runs(folder, values, flags, **options):
    with warnings.catch_warnings(action="ignore"):  # Each file needs only some of the flags.
        problems = [(p, values[path]) for path in values for p in load_all(path, **options)]
    rows = batch(folder, *values, *flags)
    assert [(row["name"], row["status"]) for row in rows] == [
        (problem.name, "optimal") for problem, _ in problems
    ]
    assert [row["value"] for row in rows] == pytest.approx([v for _, v in problems], abs=1e-6)
    return rows


def test_formats_that_need_flags(tmp_path, capsys):
    values = written(tmp_path, TEXTS)
    np.save(tmp_path / "a.npy", [ROW, ROW])
    np.savez(tmp_path / "a.npz", row=ROW)
    savemat(tmp_path / "a.mat", {"row": ROW, "s": {"row": csc_matrix([ROW], dtype=float)}})
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet()):
        sheet.append(ROW)
    book.save(tmp_path / "a.xlsx")
    values |= {tmp_path / f"a.{suffix}": CH for suffix in ("npy", "npz", "mat", "xlsx")}
    (cdd := tmp_path / "a.ine").write_text(f"begin\n1 9 integer\n1 {NUMBERS}\nend")
    rows = assert_runs(
        tmp_path, {**values, cdd: CH}, [*FLAGS, "--maximize"], maximize=True, **OPTIONS
    )
    assert "--maximize goes against the file" in rows[-1]["message"]
    assert not any(row["message"] for row in rows[:-1])
    assert capsys.readouterr().err == ""


def test_formats_that_state_everything(tmp_path, capsys):
    texts = {
        "header.csv": ("# direction: maximize\nA0 B0,A0 B1,A1 B0,A1 B1\n1,1,1,-1", CHSH),
        "labels.csv": ("# direction: maximize\n,B0,B1\nA0,1,1\nA1,1,-1", CHSH),
        "a.ncp": ("paulis: X Y Z\nmaximize: X + Z", math.sqrt(2)),
    }
    values = written(tmp_path, texts)
    for name, layout in (("a.yaml", None), ("a.tsv", "fp"), ("a.mat", "fc")):
        save(load("chsh"), tmp_path / name, layout)
        values[tmp_path / name] = CHSH
    wins = np.fromfunction(lambda a, b, x, y: a ^ b == x & y, (2,) * 4, dtype=int)
    np.savez(tmp_path / "game.npz", prob_mat=np.full((2, 2), 0.25), pred_mat=wins)
    values[tmp_path / "game.npz"] = CHSH / 8 + 1 / 2
    assert_runs(tmp_path, values, [])
    assert capsys.readouterr().err == ""


def test_a_cluster_without_workers_is_reported_and_may_get_one(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    messages = []

    def start_a_worker(message):
        messages.append(message)
        cluster.scale(1)

    monkeypatch.setattr("symnpa.cli.program._complain", start_a_worker)
    with cluster:
        flags = ["--scheduler", cluster.scheduler_address]
        assert main(["batch", "chsh", *flags, "-o", str(tmp_path / "a.csv")]) == 0
    assert "has no workers" in messages[0]
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert float(row["value"]) == pytest.approx(CHSH)
