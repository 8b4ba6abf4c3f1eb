"""The report in a real browser. CI requires one; elsewhere these tests wait until there is one."""

import os
import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from bench.cli import main
from reports.page.table_data import table_data
from reports.results import read_results
from reports.tables.headline import headline_table
from tests.support.runs import suite_text

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
BROWSER = next(filter(None, map(shutil.which, BROWSERS)), None)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
LAPTOP, PHONE = (1366, 768), (375, 667)

pytestmark = pytest.mark.skipif(not BROWSER and not os.environ.get("CI"), reason="needs Chromium")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    solvers = '["two-phase", "greedy-selection", "first-fit", "cpsat"]'
    text = suite_text(
        solvers, ["medpwpp"], "repetitions = 2", 'set = {direction = "*", calls = [9, 30]}'
    )
    (folder / "s.toml").write_text(text)
    assert main(["run", str(folder / "s.toml"), "--out", str(folder), "--jobs", "1"]) == 0
    return folder


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=QUIET)


@pytest.fixture
def open_page(browser):
    """Opens a file offline, and fails if the page raises an error or asks for anything else."""
    troubles = []

    def opened(file, size=LAPTOP):
        page = browser.new_page(viewport={"width": size[0], "height": size[1]}, offline=True)
        page.on("pageerror", troubles.append)
        page.on(
            "request",
            lambda r: r.url.startswith((file.as_uri(), "data:")) or troubles.append(r),
        )
        page.goto(file.as_uri())
        return page

    yield opened
    for context in browser.contexts:
        context.close()
    assert troubles == []


def column(page, name):
    place = page.locator("#results th").all_inner_texts().index(name)
    return page.locator(f"#results td:nth-child({place + 1})").all_inner_texts()


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_the_first_screen_is_the_headline(folder, open_page, size):
    page = open_page(folder / "report.html", size)
    printed = headline_table(read_results(folder / "results.csv"))
    cells = page.locator("#headline td").all_inner_texts()
    assert (
        [cell.strip() for cell in cells] == [cell for line in printed.rows for cell in line] != []
    )
    assert "0 findings" in page.locator("#status").inner_text()
    for part in ("table", "img"):
        box = page.locator(f"#headline {part}").bounding_box()
        assert (box["y"] + box["height"] < size[1], box["width"] < size[0]) == (True, True)
    page.locator("#medpwpp .worst > summary").click()
    page.locator("#medpwpp .worst details summary").first.click()
    assert page.locator("#medpwpp svg").first.is_visible()
    assert "python -m bench replay" in page.locator("#medpwpp pre").first.inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    decoded = "Promise.all([...document.images].map(i => (i.loading = 'eager', i.decode())))"
    assert len(page.evaluate(decoded)) == 7


def test_the_table_sorts_filters_and_pages(folder, open_page):
    page = open_page(folder / "report.html")
    assert page.locator("#count").inner_text() == "1–25 of 32"
    page.get_by_role("button", name="Next").click()
    assert len(column(page, "solver")) == 7
    page.get_by_role("button", name="calls").click()
    assert column(page, "calls") == ["9"] * 16 + ["30"] * 9
    page.get_by_role("button", name="calls").click()
    assert column(page, "calls")[0] == "30"
    page.get_by_label("direction", exact=True).select_option(label="bidirected")
    page.get_by_role("searchbox").fill("TWO-ph holds")
    assert (column(page, "solver"), set(column(page, "direction"))) == (
        ["two-phase"] * 4,
        {"bidirected"},
    )
    page.get_by_role("searchbox").fill("nothing like it")
    assert page.locator("#count").inner_text() == "No row matches"


def test_the_table_works_at_100_000_rows_and_keeps_names_as_text(folder, open_page, tmp_path):
    many = pd.concat([read_results(folder / "results.csv")] * 3125, ignore_index=True)
    many["instance"] = [f"</script><b>{number // 4}." for number in range(len(many))]
    many["seconds"] = many.index / 1000
    text = (folder / "report.html").read_text("utf-8")
    (tmp_path / "big.html").write_text(
        re.sub(r'(?<=id="data">).*(?=</script>)', lambda _: table_data(many), text), "utf-8"
    )
    page = open_page(tmp_path / "big.html")
    assert (page.locator("#count").inner_text(), page.locator("#results tr").count()) == (
        "1–25 of 100000",
        26,
    )
    page.get_by_role("button", name="seconds").dblclick()
    assert column(page, "seconds")[:2] == ["99.999", "99.998"]
    page.get_by_role("searchbox").fill(">12345.")
    assert column(page, "instance") == ["</script><b>12345."] * 4
