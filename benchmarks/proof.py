"""`proof.py PROBLEM LEVEL`: make a rational certificate, save it, and verify the file."""

import json
import sys
import tempfile
from pathlib import Path

import symnpa

if __name__ == "__main__":
    result = symnpa.relax(*sys.argv[1:]).solve()
    with tempfile.TemporaryDirectory() as folder:
        result.certify().save(path := Path(folder, "proof.json"))
        print(json.dumps({"value": symnpa.verify(path).value, "status": result.status}))
