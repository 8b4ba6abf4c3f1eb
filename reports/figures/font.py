"""A small copy of the figures' font.

Each PDF embeds the glyphs that it uses. Cutting them from the whole font took twice as long as all
the rest of a report; cutting them from this copy takes next to nothing.
"""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fontTools import subset
from matplotlib import font_manager

FONT = "DejaVu Sans"

_CHARACTERS = "".join(map(chr, range(32, 127))) + "αερ∞−–…⌈⌉"


@contextmanager
def slim_font() -> Iterator[str]:
    """Its family name. Other characters fall back on the whole font."""
    options = subset.Options(layout_features=[], hinting=False, glyph_names=True, legacy_kern=True)
    options.drop_tables += ["FFTM", "GSUB", "GPOS", "GDEF", "MATH"]
    font = subset.load_font(font_manager.findfont(FONT), options)
    cutter = subset.Subsetter(options)
    cutter.populate(text=_CHARACTERS)
    cutter.subset(font)
    # matplotlib remembers a family's file, so each copy needs a new name.
    family = f"Sans{uuid.uuid4().hex[:8]}"
    with tempfile.TemporaryDirectory(prefix="ringbench-") as folder:
        font.save(file := Path(folder, "slim.ttf"))
        font.close()
        entry = font_manager.FontEntry(str(file), name=family, weight=400, size="scalable")
        font_manager.fontManager.ttflist.append(entry)
        yield family
