"""Prove each bound again, run both checkers, and rewrite the tables of docs/reference/proved.md.

Certificates and measurements are kept in a folder, and a problem that is already there is not run
again. Times are processor seconds of the whole command, with its child processes.
"""

import argparse
import json
import re
import resource
import subprocess
import sys
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "proved.md"
CHECKER = Path(__file__).with_name("check_bell_certificate.py")
MAXIMA = ["chsh", *(f"cglmp:{d}" for d in range(3, 13)), *(f"sliwa:{k}" for k in range(1, 47))]
RATIONAL = ["i3322@3", "i3322@4", "i3322@5", "mermin:6"]
DIGITS = {"i3322@4": 14}
LONGEST_FORMULA = 40


def python(*arguments):
    """What a program prints, and its processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, *map(str, arguments)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(case, path, time_limit):
    name, _, level = case.partition("@")
    flags = ["--level", level or "auto", "--time-limit", time_limit, "-o", path, "--json"]
    flags += ["--digits", DIGITS[case]] if case in DIGITS else []
    made, seconds = python("-m", "symnpa", "certify", name, *flags, *["--exact"] * (case in MAXIMA))
    verdict, checking = python("-m", "symnpa", "verify", path, "--json")
    second, again = python(CHECKER, path)
    record = json.loads(made) | json.loads(verdict)
    if record["exact"] != ("is exactly" in second):
        sys.exit(f"the checkers disagree on {case}")
    file = json.loads(path.read_text())
    return record | {
        "name": name,
        "seconds": [seconds, checking, again],
        "bytes": path.stat().st_size,
        "dimensions": file["strategy"] and list(map(len, file["strategy"]["weights"])),
    }


def cells(record):
    size, (seconds, *checks) = record["bytes"], record["seconds"]
    return [
        " × ".join(map(str, record["dimensions"] or [])),
        f"{seconds:.0f}",
        *(f"{own:.1f}" for own in checks),
        f"{size / 1e6:.1f} MB" if size > 10**6 else f"{size / 1e3:.0f} kB",
    ]


def exact_row(record):
    powers = re.findall(r"x\*\*(\d+)", record["minimal_polynomial"])
    is_short = len(record["bound"]) <= LONGEST_FORMULA and "CRootOf" not in record["bound"]
    bound = f"`{record['bound']}`" if is_short else record["interval"][0][:17] + "…"
    degree = powers[0] if powers else "1"
    return [f"`{record['name']}`", bound, degree, record["level"], *cells(record)]


def interval_row(record):
    low, high = record["interval"]
    width = Context(1, ROUND_CEILING).subtract(Decimal(high), Decimal(low))
    bound = Context(34, ROUND_CEILING).divide(*Fraction(record["bound"]).as_integer_ratio())
    return [f"`{record['name']}`", str(bound), f"{width:.0e}", record["level"], *cells(record)]


def table(header, rows):
    header = [*header, "level", "strategy", "certify (s)", "verify (s)", "script (s)", "file"]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", help="such as cglmp:5 or i3322@4; default: all")
    parser.add_argument("--time-limit", type=float, default=300, help="for each inequality")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    paths = {case: args.folder / f"{re.sub('[:@]', '-', case)}.json" for case in MAXIMA + RATIONAL}
    if unknown := set(args.cases) - set(paths):
        parser.error(f"the tables have no row for {', '.join(sorted(unknown))}")
    for case in args.cases or paths:
        if not (kept := paths[case].with_suffix(".record")).exists():
            record = measure(case, paths[case], args.time_limit)
            kept.write_text(json.dumps(record))
            print(f"{case}: {record['value']}, exact: {record['exact']}", flush=True)
    files = (path.with_suffix(".record") for path in paths.values())
    records = [json.loads(file.read_text()) for file in files if file.exists()]
    tables = {
        "exact": table(
            ["inequality", "maximum", "degree"],
            [exact_row(record) for record in records if record["exact"]],
        ),
        "intervals": table(
            ["inequality", "upper end", "width"],
            [interval_row(record) for record in records if not record["exact"]],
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
