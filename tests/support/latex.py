"""Compiling LaTeX. CI requires pdflatex; elsewhere the tests that need it wait for it."""

import os
import re
import shutil
import subprocess

import pytest

needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("CI"), reason="needs pdflatex"
)


def complaints_of_latex(file):
    """Compile a file in its folder, and return its errors and whatever does not fit its page."""
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", file.name]
    ran = subprocess.run(command, cwd=file.parent, capture_output=True, text=True, errors="replace")
    complaints = re.findall(r"(?m)^(?:! |Overfull|LaTeX Warning: Float too large).*", ran.stdout)
    assert complaints or ran.returncode == 0
    return complaints
