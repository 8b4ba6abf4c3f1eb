"""The report in a real browser. CI requires one; elsewhere these tests wait until there is one."""

import csv
import os
import re
import shutil
from itertools import pairwise
from urllib.parse import unquote

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import reports
from bench.cli import main
from bench.export.files import replay_command
from reports.page.table_data import table_data
from reports.results import read_results
from reports.tables.headline import headline_table
from tests.support.runs import WASTEFUL, rows_of, suite_text

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
BROWSER = next(filter(None, map(shutil.which, BROWSERS)), None)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
# The report needs no graphics card, and imitating one is slow.
WITHOUT_GPU = ["--disable-gpu", "--disable-software-rasterizer"]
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
        yield playwright.chromium.launch(executable_path=BROWSER, args=QUIET + WITHOUT_GPU)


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
    cells = page.locator("#headline td").all_text_contents()
    assert (
        [cell.strip() for cell in cells] == [cell for line in printed.rows for cell in line] != []
    )
    assert "0 findings" in page.locator("#status").inner_text()
    for part in (".fit", "img"):
        box = page.locator(f"#headline {part}").bounding_box()
        assert (box["y"] + box["height"] < size[1], box["width"] < size[0]) == (True, True)
    page.locator("#medpwpp .worst > summary").click()
    page.locator("#medpwpp .worst details summary").first.click()
    page.locator("#medpwpp svg").first.wait_for()
    assert "python -m bench replay" in page.locator("#medpwpp pre").first.inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    decoded = "Promise.all([...document.images].map(i => (i.loading = 'eager', i.decode())))"
    assert len(page.evaluate(decoded)) == len(list(folder.glob("figures/*.png"))) > 6


# The rows whose cells are not all on one line.
WRAPPED = """() => [...document.querySelectorAll("tbody tr:not(.group)")]
    .filter((row) => row.getBoundingClientRect().height > 34)
    .map((row) => row.innerText)"""
# The elements that reach past the window, or whose content reaches past themselves.
CLIPPED = """(parts) => [...document.querySelectorAll(parts)]
    .filter((part) => part.checkVisibility())
    .filter((part) => part.getBoundingClientRect().right > innerWidth
        || part.scrollWidth > part.clientWidth + 1)
    .map((part) => part.outerHTML.slice(0, 80))"""
TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def test_no_row_wraps_and_only_a_table_on_a_small_screen_scrolls(folder, open_page):
    page = open_page(folder / "report.html")
    # The headline gets the longest name, and the two further columns, that it can have.
    page.evaluate("""() => {
        const rows = [...document.querySelectorAll("#headline tr:not(.group)")];
        rows[1].cells[1].textContent = "best-fit-decreasing";
        for (const row of rows) row.insertCell().textContent = "sndlib (cut down)";
        for (const row of rows) row.insertCell().textContent = "instances";
        for (const fold of document.querySelectorAll("details:not(#compare)")) fold.open = true;
    }""")
    for width in (320, 390, 641, 768, 1024, 1200, 1300, 1440, 1920):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate(TWO_FRAMES)
        parts = "body, nav, img, pre, figcaption"
        if width >= 1200:
            parts += ", .fit, th, td"
        if width == 390:
            parts += ", #rows > .fit"
        assert (page.evaluate(CLIPPED, parts), page.evaluate(WRAPPED)) == ([], []), width


def test_the_figure_against_a_parameter_comes_right_after_the_headline(folder, open_page):
    page = open_page(folder / "report.html")
    shown = page.locator("img:visible").evaluate_all("images => images.map((each) => each.alt)")
    assert shown[:2] == [
        "The paper's algorithms under their bounds",
        "medpwpp: mean ratio against calls",
    ]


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


def with_rows(folder, results, file):
    text = (folder / "report.html").read_text("utf-8")
    data = re.sub(r'(?<=id="data">).*(?=</script>)', lambda _: table_data(results), text)
    file.write_text(data, "utf-8")
    return file


def compared(page, one, other, measure="objective"):
    """The lines of the table of differences."""
    page.locator("#one").select_option(one)
    page.locator("#other").select_option(other)
    page.locator("#measure").select_option(measure)
    page.wait_for_function(
        "text => document.querySelector('.ytitle')?.textContent === text", arg=f"{one}: {measure}"
    )
    return [line.split("\t") for line in page.locator("#differences tbody tr").all_inner_texts()]


def click_a_point(page):
    page.locator("#scatter").scroll_into_view_if_needed()
    box = page.locator("#scatter .scatterlayer .point").last.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.locator("#scatter .hovertext").wait_for()
    page.mouse.down()
    page.mouse.up()
    page.locator("#detail").wait_for()


def test_any_column_filters(folder, open_page):
    page, results = open_page(folder / "report.html"), read_results(folder / "results.csv")
    page.get_by_role("button", name="Filter by a column").click()
    page.get_by_label("column").select_option("path_load")
    page.get_by_label("value").fill("10")
    assert page.locator("#count").inner_text().endswith(f"of {(results.path_load >= 10).sum()}")
    assert 0 < (results.path_load >= 10).sum() < 32
    page.get_by_role("button", name="Remove").click()
    assert page.locator("#count").inner_text() == "1–25 of 32"


def test_built_in_solvers_alone_get_no_warning_about_their_times(folder):
    assert "start afresh" not in (folder / "report.html").read_text("utf-8")


def test_two_solvers_are_compared_instance_by_instance(folder, open_page):
    page, results = open_page(folder / "report.html"), read_results(folder / "results.csv")
    page.locator("#compare summary").click()
    for one, other in (("two-phase", "first-fit"), ("first-fit", "two-phase")):
        expected = reports.compare_solvers(results, one).query(f"other == '{other}'")
        assert expected.wins.sum() != expected.losses.sum()
        assert [line[2:8] for line in compared(page, one, other)] == [
            [row.direction, *map(str, (row.wins, row.ties, row.losses, 0)), f"{row.quotient:.3f}"]
            for row in expected.itertuples()
        ]
    assert len(compared(page, "two-phase", "cpsat")) == 2
    page.locator("#axis").select_option("largest degree")
    page.locator(".xtitle", has_text="largest degree").wait_for()
    click_a_point(page)
    instance = page.locator("#detail h2").inner_text()
    assert page.locator("#detail .replay").all_inner_texts() == [
        replay_command(folder, instance, "medpwpp", solver) for solver in ("two-phase", "cpsat")
    ]


def test_the_plot_averages_seeds_and_counts_what_it_leaves_out(folder, open_page, tmp_path):
    first = read_results(folder / "results.csv").iloc[0].to_dict()
    rows = [
        ("i", "a", 0, 1, "p"), ("i", "a", 1, 2, "p"), ("i", "b", 0, 1, "p"),
        ("j", "a", 0, 9, "p"), ("j", "a", 1, None, "p"), ("j", "b", 0, 1, "p"),
        ("k", "a", 0, 7, "p"), ("w", "a", 0, 5, "witnesses"), ("w", "b", 0, 6, "witnesses"),
    ]  # fmt: skip
    names = ("instance", "solver", "repeat", "objective", "population")
    results = pd.DataFrame(first | dict(zip(names, row, strict=True)) for row in rows)
    page = open_page(with_rows(folder, results, tmp_path / "few.html"))
    page.locator("#compare summary").click()
    compared(page, "a", "b")
    assert page.evaluate("scatter.data.map((trace) => [trace.x, trace.y])") == [
        [[1], [1.5]],
        [[6], [5]],
    ]
    assert "Another 1 have no value" in page.locator("#drawn").inner_text()


def test_the_explorer_works_at_100_000_rows_and_keeps_names_as_text(folder, open_page, tmp_path):
    many = pd.concat([read_results(folder / "results.csv")] * 3125, ignore_index=True)
    many["instance"] = [f"</script><b>{number // 4}." for number in range(len(many))]
    many["seconds"], many["output"], many["repeat"] = many.index / 1000, "<img src=x>", 1
    odd = "-<a href='x'>it's</a> &amp;"
    many["solver"] = many.solver.replace("two-phase", odd)
    page = open_page(with_rows(folder, many, tmp_path / "big.html"))
    assert (page.locator("#count").inner_text(), page.locator("#results tr").count()) == (
        "1–25 of 100000",
        26,
    )
    page.get_by_role("button", name="seconds", exact=True).dblclick()
    assert column(page, "seconds")[:2] == ["99.999", "99.998"]
    page.locator("#compare summary").click()
    compared(page, odd, "cpsat")
    assert "of 25000 pairs are drawn" in page.locator("#drawn").inner_text()
    page.get_by_role("searchbox").fill(">12345.")
    assert column(page, "instance") == ["</script><b>12345."] * 4
    click_a_point(page)
    assert page.locator("#scatter text a, #detail img, #detail b").count() == 0
    assert page.locator("#detail .output").first.inner_text() == "<img src=x>"
    command = replay_command(folder, "</script><b>12345.", "medpwpp", odd, 1)
    assert page.locator("#detail .replay").first.inner_text() == command


def test_a_worst_instance_is_drawn_beside_the_optimum_and_explained_in_text(cli, write, open_page):
    names = ["<img src=x>", "</svg><b>", "&amp;", "d"]
    instance = {
        "direction": "undirected",
        "links": list(pairwise([*names, names[0]])),
        "calls": [{"source": names[0], "target": names[2]}] * 5,
        "meta": {"caveats": {"parallel_links": [names[:2]]}},
    }
    write("i.json", instance)
    top = 'problems = ["pc"]\nsolvers = ["cut-one-link", "exact"]\nfigures = []\ncertify = 0\n'
    suite = write("s.toml", top + '[[instances]]\nfiles = "i.json"')
    assert cli("run", suite, "--out", "out", "--jobs", "1").code == 0

    page = open_page(suite.parent / "out" / "report.html", PHONE)
    page.locator("#caveats summary").click()
    page.locator(".worst > summary").click()
    page.locator(".worst details summary").click()
    page.locator(".worst svg").nth(1).wait_for()

    titles = page.locator(".pair > div > b").all_inner_texts()
    assert titles == ["cut-one-link: 5 colours, load 5", "exact: 3 colours, load 3"]
    assert sorted(page.locator(".worst svg text").all_text_contents()) == sorted(2 * names)
    comparison, _, cut = page.locator(".explanation li").all_inner_texts()
    assert comparison.startswith("This solution has 5 colours, and the optimum has 3")
    assert any(name in cut for name in names[:3])
    assert "<img src=x>" in page.locator("#caveats li").inner_text()
    assert page.locator(".worst img, .explanation b, .worst svg b, #caveats img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]


def test_every_file_of_the_run_that_the_page_shows_is_linked(folder, open_page):
    page = open_page(folder / "report.html")
    links = page.locator("a:not([href^='#'])").evaluate_all("all => all.map((a) => a.pathname)")
    linked = {unquote(link) for link in links}
    assert all(map(os.path.isfile, linked))
    wanted = [folder / "results.csv", folder / "tables/headline.tex", *folder.glob("figures/*.pdf")]
    assert set(map(str, wanted)) <= linked
    assert page.locator("main a[href$='.tex']").count() == page.locator("table:not([id])").count()


def test_the_filtered_rows_download_as_they_are_in_the_results(folder, open_page):
    page = open_page(folder / "report.html")
    page.get_by_label("solver", exact=True).select_option(label="first-fit")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download these rows").click()
    with open(download.value.path(), encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))

    def values(row):
        return {key: number_or_text(text) for key, text in row.items() if key != "progress"}

    expected = [values(row) for row in rows_of(folder) if row["solver"] == "first-fit"]
    assert list(map(values, rows)) == expected != []


def number_or_text(text):
    try:
        return f"{float(text):.14g}"
    except ValueError:
        return text


def test_enter_opens_a_row_and_a_click_enlarges_a_figure(folder, open_page):
    page = open_page(folder / "report.html")
    page.locator("#results tbody tr").first.press("Enter")
    page.evaluate(TWO_FRAMES)
    assert page.locator("#detail").is_visible()
    page.keyboard.press("Escape")

    picture = page.locator("#headline img")
    picture.click()
    enlarged = page.locator("#enlarged img")
    assert enlarged.bounding_box()["width"] > 1.5 * picture.bounding_box()["width"]
    enlarged.click()
    assert not enlarged.is_visible()


def test_back_and_a_reload_keep_the_filters(folder, open_page):
    page = open_page(folder / "report.html")
    page.get_by_label("direction", exact=True).select_option(label="bidirected")
    page.get_by_role("searchbox").fill("two-phase")
    page.get_by_role("button", name="Filter by a column").click()
    page.get_by_label("column").select_option("calls")
    page.get_by_label("value").fill("10")
    count = page.locator("#count")
    assert count.inner_text() == "1–2 of 2"

    page.locator("nav a[href='#provenance']").click()
    page.goto("about:blank")
    for step in (page.go_back, page.reload, page.go_back):
        step()
        assert count.inner_text() == "1–2 of 2"
        assert page.get_by_label("value").input_value() == "10"
    page.get_by_role("button", name="Clear").click()
    assert count.inner_text() == "1–25 of 32"


def test_each_kind_of_trouble_leads_to_its_rows(cli, write, open_page):
    write("mine.py", WASTEFUL + "import os\ndef crash(instance, problem): os.abort()\n")
    solvers = """[
        { name = "wasteful", function = "mine.py:solve", problems = ["pcwpp"], guarantee = "1L" },
        { name = "crashing", function = "mine.py:crash", problems = ["pcwpp"] },
        "greedy-coloring",
        { name = "first-fit", problems = ["medp"] },
    ]"""
    grid = "set = { rings = 6, calls = 40 }"
    suite = write("s.toml", suite_text(solvers, ["pcwpp", "medp"], "figures = []", grid))
    ran = cli("run", suite, "--out", "out", "--jobs", "1")
    assert ran.out.startswith("Your solvers")
    rows = rows_of("out")

    page = open_page(suite.parent / "out" / "report.html")
    assert page.locator("main > section").first.get_attribute("id") == "own"
    assert "colour the given paths" in page.locator("#terms").inner_text()
    open_rows = [row["solver"] for row in rows if row["proof"] == "open"]
    assert "first-fit" in open_rows
    for link, solvers in [
        ("#troubles a:text('a violated guarantee')", ["wasteful"]),
        ("#troubles a:text('a failed solver')", ["crashing"]),
        ("#troubles a:text('an open optimum')", open_rows),
        ("#pcwpp td a:text('violated')", ["wasteful"]),
        ("#own td.bad a", ["crashing"]),
        ("#medp td a:text('0%')", ["first-fit"]),
        ("#findings a", ["wasteful", "crashing", "greedy-coloring"]),
    ]:
        page.locator(link).first.click()
        page.evaluate(TWO_FRAMES)
        assert sorted(column(page, "solver")) == sorted(solvers), link
        assert page.locator("#rows").bounding_box()["y"] < LAPTOP[1] / 2
