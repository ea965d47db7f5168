"""For scripts that print a table of their own."""

import json
import sys

from harness.measuring import Caps, execute


def measured(command: list[str], caps: Caps) -> tuple[dict, str]:
    """What a process printed, and the time that it took or why it has no answer."""
    execution = execute(command, caps)
    if execution.passed:
        return {}, f"over {caps.seconds:g} s" if execution.passed == "time" else "out of memory"
    if execution.exit_status:
        print(execution.errors[-1500:], file=sys.stderr)
        return {}, "failed"
    return json.loads(execution.output), f"{execution.seconds:.1f} s"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
