"""The reconciler from outside. Other tests' data is there too, and none of it is an orphan."""

import pytest

from tests.drivers import WebFolder, code, ok

PATH = "/admin/v1/reconcile"


def reconcile(operator, **body):
    report = ok(operator.post(PATH, json=body))
    while report["running"]:
        report = ok(operator.post(PATH, json={"id": report["id"]}))
    return report


@pytest.mark.parametrize("dry_run", [True, False])
def test_finished_and_unfinished_uploads_are_left_as_they_are(operator, project, dry_run):
    file = project.xfiles_upload()
    staged = ok(project.fourfile_begin(), 201)
    ok(project.fourfile_part(staged, 1, b"parts"))
    direct = ok(project.fourfile_begin(direct=True), 201)
    project.send(direct["parts"][0]["url"], b"there")
    folder = WebFolder(project, 5)
    assert folder.put(1, folder.encrypt(b"chunk")).status_code == 200

    report = reconcile(operator, dry_run=dry_run)
    assert (report["state"], report["dry_run"]) == ("finished", dry_run)
    assert report["examined"]["objects"] >= 4
    assert report["examined"]["records"] >= 7
    assert not {"missing_bytes", "wrong_usage"} & {found["kind"] for found in report["findings"]}
    assert ok(operator.post(PATH, json={"id": report["id"]})) == report

    assert project.download(file["id"]) == b"hello"
    for upload, content in ((staged, b"parts"), (direct, b"there")):
        assert project.download(ok(project.fourfile_finalize(upload))["file"]["id"]) == content
    assert ok(folder.check())["complete"]
    assert folder.read() == b"chunk"
    assert project.usage() == (20, 0, 4)


def test_only_the_operator_may_reconcile(project):
    assert code(project.post(PATH, json={"dry_run": True})) == (401, "unauthorized")


@pytest.mark.parametrize(
    ("body", "field"),
    [({"dryrun": True}, "dryrun"), ({"allow": -1}, "allow"), ({"id": "a", "dry_run": True}, "id")],
)
def test_an_unclear_request_starts_nothing(operator, body, field):
    response = operator.post(PATH, json=body)
    assert code(response) == (400, "invalid_request")
    assert field in response.json()["error"]["message"]


def test_an_unknown_pass_is_refused(operator):
    assert code(operator.post(PATH, json={"id": "nothing"})) == (409, "conflict")
