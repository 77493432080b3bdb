"""The site, built once and read in a real browser that has no network."""

import functools
import re
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import lab
import pytest
from build_site import build
from playwright.sync_api import expect, sync_playwright

import nomavlc as nv

ROOT = Path(__file__).parents[1]
SOURCES = sorted([*ROOT.glob("notebooks/*.py"), *ROOT.glob("notebooks/studies/*.py")])
NOTEBOOKS = [source.relative_to(ROOT).with_suffix("").as_posix() for source in SOURCES]
PAGES = ["index", "gallery", "api", *NOTEBOOKS]
PAGES += sorted(f"docs/{path.stem}" for path in ROOT.glob("docs/*.md"))
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}

# The numbers in a page's tables that are broken over two lines, or reach beyond the page.
CUT_NUMBERS = r"""() => {
  const edge = document.querySelector("article").getBoundingClientRect().right;
  const cut = [];
  for (const table of document.querySelectorAll("article table")) {
    const texts = document.createTreeWalker(table, NodeFilter.SHOW_TEXT);
    for (let text; (text = texts.nextNode()); ) {
      for (const number of text.data.matchAll(/\d[\d.,]*(e-\d+| ± [\d.]+)?/g)) {
        const range = new Range();
        range.setStart(text, number.index);
        range.setEnd(text, number.index + number[0].length);
        const lines = [...range.getClientRects()];
        if (lines.length > 1 || lines[0]?.right > edge) cut.push(number[0]);
      }
    }
  }
  return cut;
}"""

pytestmark = [pytest.mark.slow, lab.needs_browser]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built") / "site"
    assert build(folder) == 0
    return folder


@pytest.fixture(scope="module")
def visit(site):
    """Opens a page of the site, from a server or as a file."""
    handler = functools.partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        browser = playwright.chromium.launch(
            executable_path=lab.CHROMIUM,
            args=lab.OFFLINE,
            ignore_default_args=["--hide-scrollbars"],
        )
        page, elsewhere = browser.new_page(), []

        def refuse(route):
            elsewhere.append(route.request.url)
            route.abort()

        page.route(lambda url: not url.startswith((address, site.as_uri())), refuse)

        def opened(name, query="", screen=LAPTOP, as_file=False):
            page.set_viewport_size(screen)
            folder = f"{site.as_uri()}/" if as_file else address
            response = page.goto(f"{folder}{name}.html{query}")
            assert response is None or response.ok  # None if only the anchor changes
            page.evaluate("window.MathJax?.startup?.promise?.then(() => true)")
            assert elsewhere == []
            return page

        yield opened
        server.shutdown()


def test_a_trial_that_was_saved_in_a_notebook_is_not_published(tmp_path):
    (tmp_path / "notebooks").mkdir()
    shutil.copy(ROOT / "notebooks/fig09_power.py", tmp_path / "notebooks")
    trial = (ROOT / "notebooks/fig09_power.ipynb").read_bytes().replace(b"seed = 0", b"seed = 1")
    (tmp_path / "notebooks/fig09_power.ipynb").write_bytes(trial)
    with pytest.raises(SystemExit, match="fig09_power.ipynb differs from its source"):
        build(tmp_path / "site", tmp_path)


def each(page, selector, expression):
    return page.eval_on_selector_all(selector, f"all => all.map(it => {expression})")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone_and_its_pictures_have_text_and_open(visit, name):
    page = visit(name, screen=PHONE)
    assert each(page, "html", "it.scrollWidth - it.clientWidth") == [0]
    assert set(each(page, "span.math", "getComputedStyle(it).overflowX")) <= {"visible"}
    assert set(each(page, "article div.math", "it.offsetWidth - it.clientWidth")) <= {0}
    assert page.evaluate(CUT_NUMBERS) == []
    assert not any(each(page, ".cell_output:has(table)", "it.scrollWidth > it.clientWidth"))
    assert all(each(page, "article .math", "!!it.querySelector('mjx-container')"))
    assert all(each(page, "article img", "it.naturalWidth > 0 && !!it.closest('a')"))
    for alt in each(page, "article img", "it.alt"):
        assert len(alt.split()) >= 6, alt
        assert not re.search(r"\.png|[$\\]", alt)


def test_a_picture_of_the_report_is_wide_and_opens_at_its_full_size(visit):
    page = visit("docs/report")
    picture = page.locator("img[src*=fig03]").first
    assert picture.bounding_box()["width"] > 700
    picture.click()
    page.wait_for_url("**/fig03*.png")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_can_be_downloaded_and_a_cut_table_leads_to_its_file(visit, name):
    page = visit(name)
    (download,) = each(page, "a:has-text('Download this notebook')", "it.href")
    assert page.request.get(download).body() == (ROOT / f"{name}.ipynb").read_bytes()
    for table in each(page, "p:has-text('These are the first')", "it.querySelector('a').href"):
        folder = "data" if "/fig" in name else "data/studies"
        committed = ROOT / folder / Path(table).name
        assert page.request.get(table).body() == committed.read_bytes()


def test_each_function_of_the_model_leads_to_its_code(visit):
    links = each(visit("docs/model"), "table:first-of-type a[href*=source]", "[it.text, it.href]")
    assert len(links) > 20
    for name, target in links:
        path, anchor = re.search(r"/(source/.*)\.html(#.*)", target).groups()
        code = visit(path).locator(f"{anchor} pre").inner_text()
        assert re.search(rf"(?m)^(def|class) {name}\b", code)


def hits_for(visit, query, as_file=False):
    """The address and the excerpt of each, in order."""
    page = visit("search", f"?q={query}", as_file=as_file)
    page.wait_for_selector(".search-summary:has-text('finished')")
    assert page.page_errors() == []
    parts = "[it.querySelector('a').href, it.querySelector('.context')?.textContent]"
    return each(page, "ul.search li", parts)


@pytest.mark.parametrize(
    ("query", "as_file", "first", "words"),
    [
        ("Eq. 4", True, "notebooks/method", "strong user"),
        ("Eq. (4)", False, "notebooks/method", "strong user"),
        ("equation 26", True, "docs/model", "(17)–(27)"),
        ("Algorithm 5", False, "docs/model", "metropolis"),
        ("Table II", True, "docs/model", "Scenario"),
        ("D-NLUPA", False, "docs/model", "The paper’s pairing"),
        ("Figure 9", True, "notebooks/fig09_power", "Fig. 9"),
        ("Fig. 1", False, "notebooks/fig01_architecture", "Fig. 1"),
        ("Wi-Fi", True, "notebooks/studies/radio", "WiFi"),
    ],
)
def test_a_search_puts_the_right_page_first_with_an_excerpt(visit, query, as_file, first, words):
    address, excerpt = hits_for(visit, query, as_file)[0]
    assert f"/{first}.html#" in address
    assert words in excerpt


def test_a_hit_opens_without_an_error_and_marks_whole_words_only(visit):
    hits_for(visit, "D-NLUPA light")
    page = visit("docs/model")
    page.wait_for_selector(".highlight-link")
    assert page.page_errors() == []
    assert set(each(page, ".highlighted", "it.textContent.toLowerCase()")) == {"nlupa", "light"}


def test_every_equation_and_algorithm_of_the_paper_can_be_found(visit):
    page = visit("search")
    entries = page.evaluate("Object.keys(Search._index.indexentries)")
    assert {f"eq. {number}" for number in range(1, 28)} <= set(entries)
    assert {f"algorithm {number}" for number in range(1, 6)} <= set(entries)


@pytest.mark.parametrize("query", ["Lambertian", "answer"])
def test_excerpts_show_no_latex_and_no_python_objects(visit, query):
    excerpts = [excerpt for _, excerpt in hits_for(visit, query)]
    assert any(query in text for text in excerpts)
    assert [text for text in excerpts if re.search(r"\\|IPython\.", text)] == []


def test_a_study_opens_on_its_answer_and_the_lecture_on_its_code(visit):
    page = visit("notebooks/studies/noma")
    assert not any(each(page, ".cell_input", "it.checkVisibility()"))
    assert page.locator("#the-answer").bounding_box()["y"] < LAPTOP["height"]
    page.get_by_text("Show the parameters").click()
    assert "realizations" in page.locator(".cell_input:visible").inner_text()
    assert all(each(visit("notebooks/method"), ".cell_input", "it.checkVisibility()"))


def test_a_stacked_table_gives_each_number_its_heading(visit):
    page = visit("notebooks/fig09_power", screen=PHONE)
    first_row = each(page, ".stacked tbody tr:first-child td", "[it.dataset.heading, it.innerText]")
    assert first_row[:2] == [["power_dbm", "30"], ["n_subcarriers", "16"]]


def test_each_picture_of_the_report_is_followed_by_its_own_table(visit):
    page = visit("docs/report")
    figures = re.findall(
        r"\]\(\.\./figures/(.*)\.png", (ROOT / "docs/report.md").read_text("utf-8")
    )
    tables = each(page, "article p:has(img) + p", "it.querySelector('a').href")
    assert len(figures) == 17
    for figure, table in zip(figures, tables, strict=True):
        assert page.request.get(table).body() == (ROOT / f"data/{figure}.csv").read_bytes()


def test_each_link_of_a_verdict_leads_to_the_row_of_its_claim(visit):
    claim_and_address = "[it.closest('tr').cells[0].innerText.split(': ')[1], it.href]"
    page = visit("docs/report")
    links = each(page, "#the-verdicts table a", claim_and_address)
    assert len({claim for claim, _ in links}) == 23
    for claim, address in links:
        notebook, anchor = address.split("#")
        row = re.search(
            rf'<tr [^>]*id="{anchor}">.*?</tr>', page.request.get(notebook).text(), re.S
        )
        assert claim in row[0]

    anchor = "#claim-the-fall-with-the-semi-angle-is-slight"
    page = visit("notebooks/studies/readings", anchor, PHONE)
    expect(page.locator(anchor)).to_be_in_viewport()


def test_the_reference_has_every_name_with_its_docstring_whole(visit):
    page = visit("api")
    names = [*nv.__all__, "notebook.write_table", "notebook.Notebook.figure"]
    assert {f"nomavlc.{name}" for name in names} <= set(each(page, "dt", "it.id"))
    assert page.locator("[id='nomavlc.Schedule.to_frame']").count() == 1
    assert page.locator("[id='nomavlc.Joint.solve']").count() == 0
    assert page.locator("a:has-text('[source]')").count() > 20
    for name, opening in [
        ("Scenario.n_data_subcarriers", "K/2 − 1, the subcarriers that carry data"),
        ("drop_users", "(N, 3) positions in metres"),
    ]:
        assert page.locator(f"[id='nomavlc.{name}'] + dd").inner_text().startswith(opening)
    assert page.locator("dt:text-matches('^Type')").count() == 0
    assert each(page, "article ol", "it.textContent") == []  # "N." would open a numbered list


@pytest.mark.parametrize(
    ("link", "status"), [("a.md#here", 0), ("a.md#gone", 1), ("../data/x.csv", 1)]
)
def test_a_broken_link_fails_the_build(tmp_path, link, status):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Start\n\n| [A](docs/a.md) |")
    (tmp_path / "docs/a.md").write_text("# A\n\n## Here")
    (tmp_path / "docs/report.md").write_text(f"# Report\n\n[link]({link})")
    assert build(tmp_path / "site", tmp_path) == status
