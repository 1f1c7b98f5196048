"""A file too large for memory, in each way that a browser can save one."""

import hashlib
import os

import httpx
import pytest
from playwright.sync_api import expect

from tests.browser.actions import SealedFolder, button, downloaded, shows
from tests.drivers import MIB, sha256

NAME = "größe (1).bin"
NO_PICKER = "delete window.showSaveFilePicker;"
NO_WORKER = "delete Navigator.prototype.serviceWorker;"
# No test can answer the system's dialog. The handle that stands in for its answer is a real one.
PICKER = """window.showSaveFilePicker = async ({ suggestedName }) => {
  const folder = await navigator.storage.getDirectory();
  return (window.picked = await folder.getFileHandle(suggestedName, { create: true }));
};"""
PICKED = """async () => {
  const content = await (await picked.getFile()).arrayBuffer();
  return [picked.name, [...new Uint8Array(await crypto.subtle.digest("SHA-256", content))]];
}"""


@pytest.fixture(scope="module")
def large(service):
    with httpx.Client(base_url=service.url, timeout=60) as http:
        yield SealedFolder(http, {NAME: os.urandom(65 * MIB)}, record_size=MIB).fill()


@pytest.fixture
def download(page, large):
    def download(browser_script):
        page.add_init_script(browser_script)
        page.goto(large.link)
        return button(page, f"Download {NAME}")

    return download


def test_it_is_written_to_the_file_that_the_person_picks(page, large, download):
    download(PICKER).click()
    shows(page, "65 MiB · Saved")
    assert page.evaluate(PICKED) == [NAME, list(hashlib.sha256(large.contents[0]).digest())]


def test_without_a_picker_a_service_worker_streams_it(page, large, download):
    name, saved = downloaded(page, download(NO_PICKER))
    assert (name, sha256(saved)) == (NAME, sha256(large.contents[0]))
    assert len(page.context.service_workers) == 1
    shows(page, "65 MiB · Saved")


def test_a_streamed_download_that_fails_is_not_left_looking_whole(page, download):
    missing = {"status": 404, "headers": {"Access-Control-Allow-Origin": "*"}}
    page.route("**/00003?*", lambda route: route.fulfill(**missing))
    with page.expect_download() as started:
        download(NO_PICKER).click()
    shows(page, "status 404")
    assert started.value.failure()


def test_cancelling_in_the_browsers_own_list_stops_the_page(page, download):
    held = []
    page.route("**/00002?*", lambda route: held.append(route))
    with page.expect_request("**/00002?*"), page.expect_download() as started:
        download(NO_PICKER).click()
    started.value.cancel()
    held[0].continue_()
    shows(page, "Cancelled")


def test_with_neither_a_warning_comes_before_anything_is_fetched(page, large, download):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    download(NO_PICKER + NO_WORKER).click()
    expect(page.get_by_role("dialog")).to_contain_text("hold all 65 MiB in memory")
    assert not [url for url in asked if url.endswith("/downloads")]
    _, saved = downloaded(page, button(page, "Download anyway"))
    assert sha256(saved) == sha256(large.contents[0])
