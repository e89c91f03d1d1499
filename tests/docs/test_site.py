"""The site as `make docs` builds it, and as a browser shows it with no network."""

import re
from html import unescape
from urllib.parse import unquote, urlsplit

import pytest

import flowgap

from browser import CHROMIUM, needs_chromium
from command_line import flowgap_command
from manual import ROOT

building = pytest.importorskip("docs.site.building", reason="`make docs` installs Sphinx", exc_type=ModuleNotFoundError)


def test_a_formula_becomes_mathml_and_an_unknown_command_fails_the_build(tmp_path, monkeypatch, capsys):
    def gather(folder):
        folder.mkdir(parents=True)
        (folder / "index.md").write_text("# Title\n\n$x_j$ costs $5 or $6.\n\n$$\\frac{a}{b}$$\n\n$\\nosuch$\n")

    monkeypatch.setattr(building, "gather", gather)
    assert building.build(tmp_path / "site") == 1
    assert "nosuch" in capsys.readouterr().err
    page = (tmp_path / "site" / "index.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("<msub>", "<mfrac>", "costs $5 or $6."))


def check_links(site):
    for page in site.rglob("*.html"):
        text = page.read_text(encoding="utf-8")
        assert not re.findall(r'<(?:script|link|img)[^>]* (?:src|href)="(?:https?:)?//', text), page
        for link in map(urlsplit, set(re.findall(r' (?:href|src)="([^"]*)"', text))):
            assert link.scheme or (page.parent / unquote(link.path)).exists(), (page, link)
    (workbook,) = site.glob("_downloads/*/dye-house.xlsx")
    assert workbook.read_bytes() == (ROOT / "examples" / "dye-house.xlsx").read_bytes()


def check_references(site):
    for name in flowgap.__all__:
        assert f'id="flowgap.{name}"' in (site / "reference" / f"flowgap.{name}.html").read_text(encoding="utf-8")
    assert "<strong>lambda_</strong>" in (site / "reference" / "flowgap.solve.html").read_text(encoding="utf-8")
    commands = unescape(re.sub("<[^>]*>", "", (site / "commands.html").read_text(encoding="utf-8")))
    options = re.findall(r"--[a-z-]+\w", flowgap_command("solve", "--help").out)
    assert {option for option in options if option not in commands} == set()


def check_on_a_phone(site):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM) as browser:
        page = browser.new_page(offline=True, viewport={"width": 375, "height": 700})
        for name in ("index", "methods", "models", "commands", "notebooks/5-hybrid-heuristics"):
            page.goto((site / f"{name}.html").as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= 375, name
        page.goto(f"{(site / 'search.html').as_uri()}?q=verify_heuristic")
        assert "flowgap.verify_heuristic" in page.locator("ul.search a").first.inner_text()


@pytest.mark.slow
@needs_chromium
def test_the_site_is_whole_and_needs_no_network(tmp_path):
    """One test, because parallel tests would each build the site again."""
    site = tmp_path / "site"
    assert building.build(site) == 0
    check_links(site)
    check_references(site)
    check_on_a_phone(site)
