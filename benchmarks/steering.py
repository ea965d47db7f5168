"""Climb the levels of the game in which two players guess a qutrit's outcome in four bases.

Arguments choose the rows, by their names. The last one is certified, and its proof is verified.
"""

import resource
import sys
import time
from itertools import permutations, product

import numpy as np

import symnpa

ATTAINED, FIRST_LEVEL = 0.660986, 2 / 3
# Each with its level, and which question of A(·|x) A(·|y) the other player gets in more words.
ROWS = {
    "1": ("1", ""),
    "1+AB": ("1+AB", ""),
    "2": ("2", ""),
    "2+xyy": ("2", "y"),
    "2+xyx": ("2", "x"),
    "2+xyx+xyy": ("2", "xy"),
}


def qutrit_game():
    k, root = np.arange(3), np.exp(2j * np.pi / 3)
    bases = [np.eye(3), *(root ** (x * k * k + np.outer(k, k)) / np.sqrt(3) for x in k)]
    predicate = np.zeros((3, 3, 3, 3, 4, 4), complex)
    for x, a in product(range(4), k):
        predicate[:, :, a, a, x, x] = np.outer(bases[x][a], bases[x][a].conj())
    return symnpa.from_game(np.eye(4) / 4, predicate)


def more_words(shared):
    choices = product(("AB", "BA"), permutations(range(4), 2), shared, *[range(2)] * 3)
    return [
        f"{p}({a}|{x}) {p}({b}|{y}) {q}({c}|{x if question == 'x' else y})"
        for (p, q), (x, y), question, a, b, c in choices
    ]


def seconds():
    """Of the processor, with those of the child processes that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


game = qutrit_game()
for name in sys.argv[1:] or ROWS:
    start, (level, shared) = seconds(), ROWS[name]
    relaxation = symnpa.relax(game, level, words=more_words(shared) or None)
    result = relaxation.solve()
    closed = (FIRST_LEVEL - result.value) / (FIRST_LEVEL - ATTAINED)
    print(
        f"{name}: {relaxation.sequence_length:,} words, {relaxation.variables:,} variables, blocks "
        f"up to {max(block.size for block in relaxation.blocks)}, {result.decimal} "
        f"{result.status}, {max(closed, 0):.0%} of the gap, {seconds() - start:.0f} s",
        flush=True,
    )
start = seconds()
result.certify().save("qutrit-game.json")
print(f"certified in {seconds() - start:.0f} s", flush=True)
start = time.perf_counter()
print(f"{symnpa.verify('qutrit-game.json')!r} after {time.perf_counter() - start:.0f} s")
