"""What the page carries inside it, so that it needs no other file."""

import base64
import gzip
import io
from importlib import resources
from pathlib import Path


def embedded_picture(file: Path) -> str:
    """Return a PNG file as a lossless WebP in base64. The WebP has a third of the size."""
    from PIL import Image  # A report without figures does not need it.

    webp = io.BytesIO()
    with Image.open(file) as picture:
        picture.convert("RGB").save(webp, "webp", lossless=True, method=1, quality=0)
    return base64.b64encode(webp.getvalue()).decode()


def packed(text: str) -> str:
    """Return the text gzipped and in base64. The page unpacks it when it is first needed."""
    compressed = gzip.compress(text.encode(), compresslevel=4, mtime=0)
    return base64.b64encode(compressed).decode()


def embedded_plotly() -> str:
    """Return the script plotly.js, packed."""
    script = resources.files("plotly").joinpath("package_data", "plotly.min.js")
    return packed(script.read_text("utf-8"))
