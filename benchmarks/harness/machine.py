"""The hardware and the versions of a run."""

import json
import platform
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import psutil

from harness.cases import our_python

OUR_PACKAGES = ("symnpa", "passagemath-gap", "numpy", "scipy", "picos", "cvxopt", "qics")
PEER_PACKAGES = ("MoMPy", "ncpoleon", "ncpol2sdpa", "numpy", "scipy", "picos", "qics")
_VERSIONS = """
import importlib.metadata, json, platform, sys
found = {each.name.lower(): each.version for each in importlib.metadata.distributions()}
versions = {name: found[name.lower()] for name in sys.argv[1:] if name.lower() in found}
print(json.dumps(versions | {"Python": platform.python_version()}))
"""


def _versions(python: str, packages: tuple[str, ...]) -> dict[str, str]:
    return json.loads(subprocess.check_output([python, "-c", _VERSIONS, *packages]))


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return model[1] if model else platform.machine()


def circumstances(threads: int) -> dict[str, Any]:
    """What a reader needs to know to repeat the run."""
    banner = subprocess.run(["sdpa", "--version"], capture_output=True, text=True).stdout
    sdpa = re.search(r"Version ([\d.]+)", banner)
    return {
        "processor": _processor(),
        "system": f"{platform.system()} {platform.machine()}",
        "cores": psutil.cpu_count(),
        "threads": threads,
        "gigabytes": round(psutil.virtual_memory().total / 1e9),
        "busy_percent": psutil.cpu_percent(0.5),
        "ours": _versions(our_python(), OUR_PACKAGES),
        "peers": _versions(sys.executable, PEER_PACKAGES) | {"SDPA": sdpa[1] if sdpa else "?"},
    }
