"""Which polytope program wrote a text."""

from symnpa.bell.pasted import plain_symbols
from symnpa.errors import InputError
from symnpa.formats.entry import Entry, ignoring
from symnpa.formats.options import Options
from symnpa.formats.polytopes.cdd import cdd_entries
from symnpa.formats.polytopes.panda import panda_entries
from symnpa.formats.polytopes.porta import porta_entries
from symnpa.formats.polytopes.rows import find


def polytope_entries(text: str, options: Options) -> list[Entry] | None:
    """The inequalities, or None if the text is from none of these programs."""
    numbered = enumerate(plain_symbols(text).split("\n"), 1)
    lines = [(k, " ".join(line.split())) for k, line in numbered if line.strip()]
    for reader in (porta_entries, cdd_entries, panda_entries):
        if (entries := reader(lines, options)) is not None:
            ignored = ["one_based"] * (reader is not panda_entries)
            return ignoring(entries, *ignored, *["bound"] * (options.bound in ("first", "last")))
    if find(lines, "conv_section|(?:reduced )?vertices(?: / rays)? ?:") is not None:
        raise InputError("the file lists vertices, not inequalities")
    return None
