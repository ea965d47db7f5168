"""Relations that define a group on its generators."""

from dataclasses import dataclass

from symnpa.engine import GapTimeoutError
from symnpa.groups.naming import generator_names, has_dihedral_pair, word_text
from symnpa.groups.permutation_group import PermutationGroup, remembered

LARGEST_ORDER = 10**7
LARGEST_ORDER_TO_SHORTEN = 5_000
MOST_LETTERS = 5_000
SECONDS = 10


@dataclass(frozen=True)
class Presentation:
    """⟨generators | relators = 1⟩. In a relator such as "(a b^-1)^2", the right acts first."""

    generators: tuple[str, ...]
    relators: tuple[str, ...]

    def __str__(self) -> str:
        if not self.generators:
            return "⟨ | ⟩"
        return f"⟨{', '.join(self.generators)} | {' = '.join(self.relators)} = 1⟩"


@remembered
def presentation(group: PermutationGroup) -> Presentation | None:
    """A presentation on the group's own generators, unless it is slow to find or too long."""
    names = generator_names(group)
    if group.is_trivial:
        return Presentation(names, names)
    if has_dihedral_pair(group):
        return Presentation(names, (f"a^{group.order // 2}", "x^2", "(x a)^2"))
    try:
        relators = group.ask(
            "Relators", SECONDS, largest=LARGEST_ORDER, shorten=LARGEST_ORDER_TO_SHORTEN
        )
    except GapTimeoutError:
        return None
    if relators is None or sum(len(word) for word, _ in relators) > MOST_LETTERS:
        return None
    return Presentation(names, tuple(word_text(word * power, names) for word, power in relators))
