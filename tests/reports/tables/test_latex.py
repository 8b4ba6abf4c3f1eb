"""Every table fits its page, and keeps all of its cells."""

import re

from reports.tables.table import Table
from tests.support.latex import complaints_of_latex, needs_latex

SOLVERS = [f"cut-one-link[cut=least-loaded,try={number}]" for number in range(12)]
CLAIM = "B.3: 2(|X|+|Y|+|Z|)+3|M|+d, or ≤ ⌈10L*/3⌉ colours, at 100% of α ± ε & more_of_it"

TABLES = [
    Table("small", "A title", ("a", "b"), [("x", "1")], ("b",), "A note"),
    Table("tall", "", ("problem", "n"), [(f"p{n // 7}", f"{n}.5") for n in range(300)], ("n",)),
    Table(
        "wide",
        "",
        ("problem", "population", *SOLVERS),
        [("pc", f"zoo {row}", *(f"{row}/{n} 100% 0.12s" for n in range(12))) for row in range(70)],
        SOLVERS,
    ),
    Table(
        "wordy",
        "",
        ("result", "claim", "name", "verdict"),
        [(f"Theorem {n // 2}", CLAIM, "W" * 90, "violated (1), undecided (2)") for n in range(40)],
    ),
]


@needs_latex
def test_every_table_fits_a_page_of_an_article(tmp_path):
    def complaints(*tables):
        inputs = "\n\n".join(table.as_latex() for table in tables)
        document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{inputs}"
        file = tmp_path / "tables.tex"
        file.write_text(document + "\n\\end{document}", "utf-8")
        return complaints_of_latex(file)

    assert complaints(*TABLES) == []
    assert complaints(Table("", "", ("中",), [("1",)])) != []  # So the check can fail.


def test_no_cell_is_lost_where_a_table_is_cut():
    _, tall, wide, _ = (table.as_latex() for table in TABLES)
    assert re.findall(r"(\d+)\.5", tall) == [str(number) for number in range(300)]
    assert tall.count(r"\toprule") > 1
    cells = sorted(re.findall(r"\d+/\d+", wide))
    assert cells == sorted(f"{row}/{number}" for row in range(70) for number in range(12))
