import numpy as np
import pytest

import symnpa
from symnpa.cli import main


def test_the_tree_has_an_arrow_for_each_moved_outcome():
    group = symnpa.symmetry_group("cglmp:3")
    for element, arrows in [("a", 12), ("1", 0)]:
        texts = symnpa.plot_tree(group, element).axes[0].texts
        assert sum(hasattr(text, "arrow_patch") for text in texts) == arrows


def test_the_blocks_fill_the_diagonal():
    axes = symnpa.plot_blocks(symnpa.relax("chsh-mod:3").solve()).axes
    before, after = (a.images[0].get_array() for a in axes)
    assert before.shape == after.shape == (49, 49)
    assert not np.ma.is_masked(after.diagonal()) and after.mask.mean() > 0.9


def test_levels():
    results = [symnpa.relax("i3322", level).solve() for level in (1, "1+AB")]
    line = symnpa.plot_levels(results).axes[0].lines[0]
    assert line.get_ydata() == pytest.approx([0.375, 0.2514709])


@pytest.mark.parametrize("picture", ["tree", "blocks", "levels"])
def test_the_command(picture, tmp_path):
    assert main(["plot", picture, "chsh", "-o", str(tmp_path / "out.png")]) == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert main(["plot", picture, "chsh", "-o", str(tmp_path / "out.doc")]) == 2
