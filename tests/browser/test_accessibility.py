"""Every page and dialog under axe-core: light on a desktop, and dark on a phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.tour import TOURS

SCREENS = {"light": {"width": 1280, "height": 800}, "dark": {"width": 340, "height": 700}}
SPILLS = """[document.documentElement, ...document.querySelectorAll("dialog")]
  .some((element) => element.scrollWidth > element.clientWidth)"""


@pytest.mark.parametrize("scheme", SCREENS)
@pytest.mark.parametrize("tour", TOURS)
def test_axe_finds_nothing_and_nothing_scrolls_sideways(new_page, service, operator, tour, scheme):
    page, axe, problems = new_page(color_scheme=scheme, viewport=SCREENS[scheme]), Axe(), []
    for stop in tour(page, service, operator):
        for violation in axe.run(page).response["violations"]:
            problems.append((stop, violation["id"], [node["html"] for node in violation["nodes"]]))
        if page.evaluate(SPILLS):
            problems.append((stop, "scrolls sideways"))
    assert problems == []
