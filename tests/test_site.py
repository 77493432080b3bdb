"""The site, built once and read in a real browser that has no network."""

import functools
import os
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import lab
import pytest
from build_site import build
from playwright.sync_api import sync_playwright

import nomavlc as nv

ROOT = Path(__file__).parents[1]
SOURCES = sorted([*ROOT.glob("notebooks/*.py"), *ROOT.glob("notebooks/studies/*.py")])
NOTEBOOKS = [source.relative_to(ROOT).with_suffix("").as_posix() for source in SOURCES]
PAGES = ["index", "gallery", "api", *NOTEBOOKS]
PAGES += sorted(f"docs/{path.stem}" for path in ROOT.glob("docs/*.md"))
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not lab.CHROMIUM and not os.environ.get("NOMAVLC_NEED_BROWSER"),
        reason="the browser test needs Chromium, which is not installed",
    ),
]


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """Opens a page of the site. The search needs a server, since it fetches its excerpts."""
    site = tmp_path_factory.mktemp("built") / "site"
    assert build(site) == 0
    handler = functools.partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        browser = playwright.chromium.launch(executable_path=lab.CHROMIUM, args=lab.OFFLINE)
        page, elsewhere = browser.new_page(), []

        def refuse(route):
            elsewhere.append(route.request.url)
            route.abort()

        page.route(lambda url: not url.startswith(address), refuse)

        def opened(name, query="", screen=LAPTOP):
            page.set_viewport_size(screen)
            assert page.goto(f"{address}{name}.html{query}").ok
            page.evaluate("window.MathJax?.startup?.promise?.then(() => true)")
            assert elsewhere == []
            return page

        yield opened
        server.shutdown()


def each(page, selector, expression):
    return page.eval_on_selector_all(selector, f"all => all.map(it => {expression})")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone_and_its_pictures_have_text_and_open(visit, name):
    page = visit(name, screen=PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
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


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("Eq. (4)", "docs/model"),
        ("Eq. (27)", "docs/model"),
        ("Algorithm 2", "docs/model"),
        ("Fig. 9", "notebooks/fig09_power"),
        ("Fig. 1", "notebooks/fig01_architecture"),
    ],
)
def test_a_search_in_our_own_spelling_puts_the_right_page_first(visit, query, first):
    page = visit("search", f"?q={query}")
    assert first in page.locator("ul.search li a").first.get_attribute("href")


@pytest.mark.parametrize("query", ["Lambertian", "Eq. (4)", "prices"])
def test_excerpts_show_no_latex(visit, query):
    page = visit("search", f"?q={query}")
    page.wait_for_selector(".search-summary:has-text('finished')")
    page.wait_for_load_state("networkidle")
    excerpts = each(page, "ul.search p.context", "it.textContent")
    assert excerpts
    assert [text for text in excerpts if "\\" in text] == []


def test_the_reference_has_every_name_with_its_docstring_whole(visit):
    page = visit("api")
    assert {f"nomavlc.{name}" for name in nv.__all__} <= set(each(page, "dt", "it.id"))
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
