"""What the page carries inside it, so that it needs no other file."""

import base64
import gzip
from importlib import resources
from pathlib import Path

import numpy as np
import scipy

_DEGREES_OF_FREEDOM = 200


def embedded_picture(file: Path) -> str:
    """The PNG in base64."""
    return base64.b64encode(file.read_bytes()).decode()


def embedded_plotly() -> str:
    """plotly.js, gzipped and in base64. The page unpacks it when two solvers are compared."""
    script = resources.files("plotly").joinpath("package_data", "plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(script, compresslevel=4, mtime=0)).decode()


def t_quantiles() -> list[float]:
    """Student's t at 97.5%, from one degree of freedom on. The last stands for all larger ones."""
    return list(scipy.special.stdtrit(np.arange(1, _DEGREES_OF_FREEDOM + 1), 0.975).round(4))
