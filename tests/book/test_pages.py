"""The built book, opened from disk with no network."""

import re

import pytest
import yaml
from playwright.sync_api import expect

from epilab.exercises.check import HOW_TO_ANSWER
from tests.book import checks
from tests.browsing import DESKTOP, PHONE, new_page
from tools import ROOT
from tools.notebook_files import read

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
CALLS_EXPLORER = re.compile(r"\bel\.explore\w*\(")


def test_every_page_is_in_the_contents():
    files = [*ROOT.glob("book/*.md"), *ROOT.glob("notebooks/*.ipynb")]
    assert sorted(PAGES) == sorted(f"{file.parent.name}/{file.stem}" for file in files)


def test_the_reference_has_every_public_name(book):
    import epilab

    reference = (book / "book" / "api.html").read_text("utf-8")
    names = [name for name in epilab.__all__ if name != "models"]
    names += [f"models.{name}" for name in epilab.models.__all__]
    assert [name for name in names if f'id="epilab.{name}"' not in reference] == []


def least_explorers(name):
    """How many cells of a page's source make an explorer. The front page must have one."""
    if not name.startswith("notebooks/"):
        return int(name == TOC["root"])
    cells = [cell for cell in read(ROOT / f"{name}.ipynb")["cells"] if cell.get("outputs")]
    return sum(bool(CALLS_EXPLORER.search("".join(cell["source"]))) for cell in cells)


@pytest.mark.parametrize("name", PAGES)
def test_page(page, book, name):
    """Light on a desktop, then dark on a phone. Typesetting is slow, so it is loaded once."""
    sizes = checks.visit(page, book / f"{name}.html")
    assert sum(sizes.values()) <= 3e6, sizes
    assert HOW_TO_ANSWER not in page.content()
    assert page.locator(".bd-article details.hide[open]").count() == 0
    assert page.locator(".epilab-explorer").count() >= least_explorers(name)
    checks.unfold(page)
    faults = checks.faults(page) + checks.accessibility_faults(page) + checks.control_faults(page)

    page.set_viewport_size(PHONE)
    checks.darken(page)
    faults += checks.faults(page)
    faults += checks.accessibility_faults(page, ["color-contrast", "scrollable-region-focusable"])
    assert not faults, "\n".join(dict.fromkeys(faults))


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_frame_and_its_menus_are_accessible(browser, book, viewport, scheme):
    menus = [".search-button__button", ".dropdown-download-buttons > button"]
    menus += [".primary-toggle", ".secondary-toggle"] if viewport == PHONE else []
    with new_page(browser, viewport=viewport, color_scheme=scheme) as page:
        checks.visit(page, book / "book" / "running.html")
        checks.stop_fading(page)
        faults = checks.accessibility_faults(page)
        for menu in menus:
            page.locator(f"{menu}:visible").last.click()
            faults += checks.accessibility_faults(page)
            page.keyboard.press("Escape")
        assert not faults, "\n".join(dict.fromkeys(faults))


def test_icons_are_drawn_from_their_font(page, book):
    sizes = checks.visit(page, book / "book" / "running.html")
    assert "fa-solid-900.woff2" in [file.name for file in sizes]
    expect(page.locator("i.fa-download")).to_be_visible()


def test_a_picture_can_be_enlarged_on_a_phone(page, book):
    checks.visit(page, book / "book" / "comparison.html")
    figure = page.locator(".epilab-figure").first
    picture, button = figure.locator("img"), figure.get_by_role("button")
    expect(button).to_be_hidden()
    page.set_viewport_size(PHONE)
    button.click()
    assert picture.bounding_box()["width"] == int(picture.get_attribute("width")) > PHONE["width"]
    assert checks.faults(page) + checks.accessibility_faults(page) == []
    button.click()
    assert picture.bounding_box()["width"] < PHONE["width"]


def test_the_contents_open_on_a_phone(browser, book):
    with new_page(browser, viewport=PHONE) as page:
        page.goto((book / "index.html").as_uri())
        page.wait_for_url(f"**/{TOC['root']}.html")
        page.locator(".primary-toggle:visible").click()
        page.locator(f"dialog[open] a[href$='{PAGES[1].split('/')[1]}.html']").click()
        page.wait_for_url(f"**/{PAGES[1]}.html")


def test_search_works_from_disk(page, book):
    page.goto((book / "search.html").as_uri() + "?q=binder")
    expect(page.locator("#search-results a[href*='running.html']").first).to_be_visible()
