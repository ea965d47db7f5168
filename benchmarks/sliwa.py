"""All 46 of Sliwa's bounds at level `local`, from one script."""

import json

import symnpa

results = [symnpa.relax(symnpa.load(f"sliwa:{k}"), "local").solve() for k in range(1, 47)]
statuses = {result.status for result in results} - {"optimal"}
status = ", ".join(sorted(map(str, statuses))) or "optimal"
print(json.dumps({"values": [result.value for result in results], "status": status}))
