"""What makes a figure legible in print."""

from itertools import combinations
from unittest.mock import patch

from matplotlib.text import Text


def drawn_texts(figure):
    """Return each text that is really drawn, with its box. Axes hold more ticks than they show."""
    drawn = {}
    draw = Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            drawn[text] = Text.get_window_extent(text, renderer)

    figure.draw_without_rendering()  # A layout may still move things.
    with patch.object(Text, "draw", noting):
        figure.draw_without_rendering()
    return drawn


def assert_legible(figure):
    """All text has 7 points or more, lies inside the figure, and covers no other text."""
    texts = drawn_texts(figure)
    assert texts
    for text, box in texts.items():
        assert text.get_fontsize() >= 7, text
        assert figure.bbox.padded(1).contains(*box.min), text
        assert figure.bbox.padded(1).contains(*box.max), text
    for (one, box), (other, other_box) in combinations(texts.items(), 2):
        assert not box.padded(-1).overlaps(other_box.padded(-1)), (one, other)
