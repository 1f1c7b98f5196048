import pytest

from filewharf_client import Client, ServiceError


@pytest.fixture
def operator(service, monkeypatch):
    monkeypatch.setenv("FILEWHARF_URL", service.url)
    monkeypatch.setenv("FILEWHARF_ADMIN_TOKEN", service.admin_token)


def test_a_project_is_created_with_its_limits_and_shows_its_usage(operator, filewharf, make_file):
    created = filewharf.json("project", "create", "Café", "--quota", "1MiB", "--rate-limit", 500)
    project_id = created["project"]["id"]
    Client(api_key=created["api_key"]).send(make_file("a", 2048))

    shown = filewharf.json("project", "show", project_id)
    assert (shown["quota_bytes"], shown["rate_limit_per_minute"]) == (1024 * 1024, 500)
    assert (shown["name"], shown["used_bytes"], shown["file_count"]) == ("Café", 2048, 1)
    assert shown in filewharf.json("project", "list")
    assert "Used:            2.0 KiB\n" in filewharf("project", "show", project_id).stdout
    assert project_id in filewharf("project", "list").stdout


def test_an_update_changes_only_what_it_names(operator, filewharf):
    project_id = Client().projects.create("a", quota_bytes=5, rate_limit_per_minute=7).project.id
    renamed = filewharf.json("project", "update", project_id, "--name", "b")
    freed = filewharf.json("project", "update", project_id, "--quota", "none")

    assert (renamed["name"], renamed["quota_bytes"]) == ("b", 5)
    assert freed == renamed | {"quota_bytes": None}
    assert "something to change" in filewharf.error("project", "update", project_id)
    assert "--quota" in filewharf.error("project", "update", project_id, "--quota", "lots")


def test_rotating_and_deleting_end_the_old_key(operator, filewharf, make_file):
    lines = filewharf("project", "create", "a").stdout.splitlines()
    printed = {label: value.strip() for label, value in (line.split(":") for line in lines)}
    new_key = filewharf.json("project", "rotate", printed["ID"])["api_key"]
    path = make_file("a")

    Client(api_key=new_key).send(path)
    assert filewharf.json("project", "delete", printed["ID"]) == {"deleted": True}
    for key in (printed["API key"], new_key):
        with pytest.raises(ServiceError) as raised:
            Client(api_key=key).send(path)
        assert raised.value.status == 401


def test_the_token_may_be_an_option_before_or_after_the_subcommand(stranger, service, filewharf):
    token = f"--admin-token={service.admin_token}"
    created = filewharf.json("project", token, "create", "a")["project"]
    assert filewharf.json("project", "show", created["id"], token) == created
    assert "token" in filewharf.error("project", "list", "--admin-token", "wrong")
