"""What the page carries inside it, so that it needs no other file."""

import base64
import gzip
import io
from importlib import resources
from pathlib import Path

import numpy as np
import scipy
from PIL import Image

_DEGREES_OF_FREEDOM = 200


def embedded_picture(file: Path) -> str:
    """In base64, as a lossless WebP, which is a third of the PNG's size."""
    webp = io.BytesIO()
    with Image.open(file) as picture:
        picture.convert("RGB").save(webp, "webp", lossless=True, method=1, quality=0)
    return base64.b64encode(webp.getvalue()).decode()


def packed(text: str) -> str:
    """Gzipped and in base64. The page unpacks it when it is first needed."""
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()


def embedded_plotly() -> str:
    """plotly.js, packed."""
    script = resources.files("plotly").joinpath("package_data", "plotly.min.js")
    return packed(script.read_text("utf-8"))


def t_quantiles() -> list[float]:
    """Student's t at 97.5%, from one degree of freedom on. The last stands for all larger ones."""
    return list(scipy.special.stdtrit(np.arange(1, _DEGREES_OF_FREEDOM + 1), 0.975).round(4))
