"""Run as a script: one call into sdpa-python's compiled module, with no other imports.

The package around that module loads scipy and checks every answer again, which takes longer than
many whole solves.
"""

import importlib.util
import marshal
import sys
from pathlib import Path
from types import SimpleNamespace


def main(library: str) -> None:
    spec = importlib.util.spec_from_file_location("sdpa", library)
    assert spec and spec.loader
    sdpa = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sdpa)
    matrices, cones, options = marshal.loads(Path("problem").read_bytes())
    x, y, _, _ = sdpa.sedumiwrap(*(SimpleNamespace(**m) for m in matrices), cones, options)
    Path("solution").write_bytes(marshal.dumps((x, y)))


if __name__ == "__main__":
    main(sys.argv[1])
