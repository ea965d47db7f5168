"""Run the `sdpa` program on all the threads allowed, without printing its matrices."""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

# Iterations, ε*, λ*, ω*, two bounds on the objective, β*, β̄, γ*, ε′, and four print formats.
# These are the defaults, but for λ* = 1: a start on the scale of the moments saves iterations.
PARAMETERS = "100 1e-7 1 2 -1e5 1e5 0.1 0.2 0.9 1e-7 NOPRINT NOPRINT NOPRINT %+10.16e"


def minimum(write: Callable[[Path], object]) -> tuple[float, str]:
    """The minimum and SDPA's status, for the problem that `write` puts in a .dat-s file."""
    with tempfile.TemporaryDirectory() as folder:
        data, parameters, output = (Path(folder, name) for name in ("a.dat-s", "param", "out"))
        write(data)
        parameters.write_text("".join(f"{value} ;\n" for value in PARAMETERS.split()))
        threads = os.environ.get("OMP_NUM_THREADS", "1")
        command = ["sdpa", "-ds", data, "-p", parameters, "-o", output, "-numThreads", threads]
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
        fields = dict(re.findall(r"^ *(\S+) *= *(\S+)", output.read_text(), re.MULTILINE))
    return float(fields["objValPrimal"]), fields["phase.value"]
