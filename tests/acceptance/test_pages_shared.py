"""The file and folder pages that YetiShare's replies point to."""

import html
import re
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.drivers import at_once, code, eventually, md5, ok

BROWSER = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}


@pytest.fixture
def visit(http):
    def visit(url, status=200, **query):
        response = http.get(http.base_url.join(url).copy_merge_params(query), headers=BROWSER)
        assert response.status_code == status, response.text[-800:]
        assert response.headers["content-type"].startswith("text/html")
        return response.text

    return visit


def rows(page):
    """The names that a listing shows, and where each leads."""
    found = re.findall(r'class="row-name[^>]*href="([^"]+)"><bdi>(.*?)</bdi>', page)
    return {html.unescape(name): html.unescape(url) for url, name in found}


def links(page, prefix):
    return [html.unescape(url) for url in re.findall(f'href="({prefix}[^"]*)"', page)]


def listed(visit, url, count, **query):
    return eventually(lambda: len(found := rows(visit(url, **query))) == count and found)


def test_a_files_url_is_a_page_in_a_browser_and_the_bytes_in_a_tool(project, yeti, visit):
    uploaded = yeti.upload(b"hello", "über <i>.txt")
    page = visit(uploaded["url"])
    assert "<bdi>über &lt;i&gt;.txt</bdi>" in page
    assert "/delete" not in page
    assert project.fetch(uploaded["url"]) == b"hello"
    assert project.http.get(uploaded["url"] + "/content", headers=BROWSER).status_code == 302


def test_only_fetching_the_bytes_counts_as_a_download(http, project, yeti, visit):
    uploaded = yeti.upload(b"hello")
    visit(uploaded["url"])
    assert "5 bytes" in visit(uploaded["info_url"])
    assert "a.txt" in http.head(uploaded["url"]).headers["content-disposition"]
    assert '<dd id="downloads">0</dd>' in visit(uploaded["stats_url"])
    project.fetch(uploaded["url"])
    assert '<dd id="downloads">1</dd>' in visit(uploaded["stats_url"])


def test_a_signed_page_hands_on_its_own_signature_and_no_other(http, project, yeti, visit):
    url = yeti.data("file/info", file_id=project.xfiles_upload()["id"])["url_file"]
    onward = links(visit(url), "/f/")
    assert [parse_qs(urlsplit(link).query) for link in onward] == [
        parse_qs(urlsplit(url).query)
    ] * 4
    assert project.fetch(onward[-1]) == b"hello"
    bare, _, proof = url.partition("?")
    assert "needs a signed URL" in visit(bare, 403)
    assert code(http.post(f"{bare}/delete?{proof}")) == (403, "forbidden")


@pytest.mark.parametrize("method", ["POST", "DELETE"])
def test_a_deletion_url_asks_first_and_then_trashes(http, project, yeti, visit, method):
    uploaded = yeti.upload()
    assert "Delete this file?" in visit(uploaded["delete_url"])
    assert http.get(uploaded["delete_url"]).status_code == 200
    assert code(http.request(method, uploaded["url"] + "/delete")) == (403, "forbidden")
    assert project.fetch(uploaded["url"]) == b"hello"

    assert ok(http.request(method, uploaded["delete_url"])) == {"deleted": True}
    assert "File not found" in visit(uploaded["url"], 404)
    ok(project.post(f"/project/v1/trash/{uploaded['file_id']}/restore"))
    assert project.fetch(uploaded["url"]) == b"hello"


def test_a_private_folder_shows_neither_itself_nor_its_files(http, yeti, visit):
    folder = yeti.folder("Payroll")
    uploaded = yeti.upload(name="june.csv", folder_id=folder["id"])
    for url in (folder["url_folder"], uploaded["url"], uploaded["info_url"]):
        assert not re.search("Payroll|june", visit(url, 403))
    assert code(http.get(uploaded["url"])) == (403, "forbidden")


def test_a_listing_holds_nothing_less_exposed_than_itself(project, yeti, visit):
    top = yeti.folder("Top", is_public=2)
    inside = {"parent_id": top["id"]}
    yeti.folder("private", **inside)
    unlisted = yeti.folder("unlisted", is_public=1, **inside)
    yeti.folder("below", is_public=1, parent_id=unlisted["id"])
    project.fourfile_upload(name="limited", folder_id=top["id"], max_downloads=1)
    yeti.folder("<public>", is_public=2, **inside)
    project.fourfile_upload(b"direct", name="direct.bin", folder_id=top["id"])

    found = listed(visit, top["url_folder"], 2)
    assert list(found) == ["<public>", "direct.bin"]
    assert project.fetch(found["direct.bin"]) == b"direct"
    assert list(listed(visit, unlisted["url_folder"], 1)) == ["below"]


def test_a_page_never_leads_up_to_an_unlisted_folder(yeti, visit):
    top = yeti.folder("Top", is_public=1)
    below = yeti.folder("Below", is_public=2, parent_id=top["id"])
    uploaded = yeti.upload(folder_id=top["id"])
    for url in (below["url_folder"], uploaded["url"]):
        assert urlsplit(top["url_folder"]).path not in visit(url)


def test_a_pass_opens_a_folder_and_travels_with_its_links(http, project, yeti, visit):
    folder = yeti.folder("Plans", is_public=1, access_password=md5("sesame"))
    yeti.folder("inner", is_public=1, parent_id=folder["id"])
    yeti.upload(b"one", "permanent", folder_id=folder["id"])
    project.fourfile_upload(b"two", name="signed", folder_id=folder["id"])
    form = visit(folder["url_folder"], 403)
    assert ('type="password"' in form, "Plans" in form) == (True, False)
    assert code(http.get(folder["url_folder"])) == (403, "password_required")

    unlock = f"/share/v1/folders/{folder['url_folder'].rpartition('/')[2]}/unlock"
    granted = {"pass": ok(http.post(unlock, json={"password": "sesame"}))["pass"]}
    found = listed(visit, folder["url_folder"], 3, **granted)
    assert "This folder is empty" in visit(found["inner"])
    assert project.fetch(links(visit(found["permanent"]), "/f/")[-1]) == b"one"
    assert project.fetch(links(visit(found["signed"]), "/f/")[-1]) == b"two"


def test_a_long_folder_is_paged_by_what_it_shows(project, yeti, visit):
    folder = yeti.folder(is_public=1)
    project.fourfile_upload(name="098 hidden", folder_id=folder["id"], max_downloads=1)
    names = [f"{number:03d}" for number in range(102)]
    for start in range(0, len(names), 3):
        at_once(3, lambda n, at=start: yeti.upload(name=names[at + n], folder_id=folder["id"]))
    (following,) = eventually(lambda: links(visit(folder["url_folder"]), r"\?cursor="))
    assert list(listed(visit, folder["url_folder"] + following, 2)) == names[100:]
    assert list(rows(visit(folder["url_folder"]))) == names[:100]
    assert "cursor is not one" in visit(folder["url_folder"], 400, cursor="nonsense")


def test_public_folders_are_found_by_name(project, yeti, visit):
    reports = yeti.folder("Reports", is_public=2)
    yeti.folder("Recipes", is_public=1)
    yeti.folder("Maps", is_public=2)
    index = f"/folders/{project.id}"
    assert list(listed(visit, index, 2)) == ["Maps", "Reports"]
    assert rows(visit(index, name=" re ")) == {"Reports": urlsplit(reports["url_folder"]).path}
    assert 'value="&#34;&gt;&lt;b&gt;"' in visit(index, name='"><b>')
    assert index in links(visit(reports["url_folder"]), "/folders/")
    visit("/folders/1", 404)
