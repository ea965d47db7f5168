"""Prove each bound again, check its file, and rewrite the tables of docs/reference/proved.md.

Certificates and measurements are kept in a folder, and a problem that is already there is not run
again. Times are processor seconds of the whole command, with its child processes.
"""

import argparse
import json
import re
import resource
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "proved.md"
EXACT = ["chsh", *(f"cglmp:{d}" for d in range(3, 11)), *(f"sliwa:{k}" for k in range(1, 47))]
RATIONAL = ["i3322@3", "i3322@4", "i3322@5", "cglmp:12", "cglmp:16", "mermin:6", "mermin:7"]
DIGITS = {"i3322@4": 14}
LONGEST_FORMULA = 40


def symnpa(*arguments):
    """The command's JSON answer, and its processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "symnpa", *map(str, arguments), "--json"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return json.loads(output), after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(case, path, time_limit):
    name, _, level = case.partition("@")
    flags = ["--level", level or "local", "--time-limit", time_limit, "-o", path]
    flags += ["--digits", DIGITS[case]] if case in DIGITS else []
    answer, seconds = symnpa("certify", name, *flags, *["--exact"] * (case in EXACT))
    _, checking = symnpa("verify", path)
    field = json.loads(path.read_text())["field"]
    return {
        **answer,
        "name": name,
        "seconds": seconds,
        "checking": checking,
        "bytes": path.stat().st_size,
        "field_degree": field and len(field["polynomial"]) - 1,
    }


def cells(record):
    size = record["bytes"]
    return [
        f"{record['squares']}",
        f"{record['seconds']:.0f}",
        f"{record['checking']:.1f}",
        f"{size / 1e6:.1f} MB" if size > 10**6 else f"{size / 1e3:.0f} kB",
    ]


def exact_row(record):
    powers = re.findall(r"x\*\*(\d+)", record["minimal_polynomial"])
    is_short = len(record["bound"]) <= LONGEST_FORMULA and "CRootOf" not in record["bound"]
    bound = f"`{record['bound']}`" if is_short else f"{record['value']:.14f}"[:-2] + "…"
    degrees = [powers[0] if powers else "1", str(record["field_degree"])]
    attained = "yes" if record["attained_by"] else ""
    return [f"`{record['name']}`", bound, *degrees, attained, *cells(record)]


def rational_row(record):
    return [f"`{record['name']}`", record["level"], f"{record['value']:.15g}", *cells(record)]


def table(header, rows):
    header = [*header, "squares", "certify (s)", "verify (s)", "file"]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", help="such as cglmp:5 or i3322@4; default: all")
    parser.add_argument("--time-limit", type=float, default=600, help="for each exact search")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    paths = {case: args.folder / f"{re.sub('[:@]', '-', case)}.json" for case in EXACT + RATIONAL}
    if unknown := set(args.cases) - set(paths):
        parser.error(f"the tables have no row for {', '.join(sorted(unknown))}")
    for case in args.cases or paths:
        if not (kept := paths[case].with_suffix(".record")).exists():
            record = measure(case, paths[case], args.time_limit)
            kept.write_text(json.dumps(record))
            print(f"{case}: {record['value']}, tight: {record['tight']}", flush=True)
    files = (path.with_suffix(".record") for path in paths.values())
    records = [json.loads(file.read_text()) for file in files if file.exists()]
    tables = {
        "exact": table(
            ["inequality", "bound", "degree", "field", "attained"],
            [exact_row(record) for record in records if record["tight"]],
        ),
        "rational": table(
            ["inequality", "level", "bound"],
            [rational_row(record) for record in records if not record["tight"]],
        ),
    }
    text = PAGE.read_text()
    for name, content in tables.items():
        start, end = f"<!-- {name} -->\n", "<!-- end -->"
        before, _, rest = text.partition(start)
        text = f"{before}{start}\n{content}\n{rest[rest.index(end) :]}"
    PAGE.write_text(text)


if __name__ == "__main__":
    main()
