import pytest

from filewharf.plumbing.function import discover
from filewharf.settings import Settings, SettingsError
from tests.drivers import ok


def test_settings_survive_the_trip_through_variables():
    settings = Settings.parse(
        {"apis": ["kiwi"], "anonymous": True, "trash_days": 0.5, "xfiles_content_types": []}
    )
    assert Settings.from_environment(settings.to_environment()) == settings


def test_unusual_spellings_give_the_clean_result():
    variables = {
        "FILEWHARF_APIS": "\ufeff Kiwi, 4FILE\r\n",
        "FILEWHARF_ANONYMOUS": "Yes",
        "FILEWHARF_PUBLIC_URL": "https://files.example/",
        "FILEWHARF_QUOTA_BYTES": "",
    }
    expected = Settings(apis=("kiwi", "4file"), anonymous=True, public_url="https://files.example")
    assert Settings.from_environment(variables) == expected


def test_a_wrong_setting_is_named_with_its_value():
    with pytest.raises(SettingsError, match=r"FILEWHARF_TRASH_DAYS: .*number.* \(got 'a month'\)"):
        Settings.from_environment({"FILEWHARF_TRASH_DAYS": "a month"})
    with pytest.raises(SettingsError, match="anonymus: no such setting; did you mean anonymous"):
        Settings.parse({"anonymus": True})


def test_an_api_that_is_off_has_no_functions_and_no_keys(make_world):
    groups = {function.group for function in discover(Settings(apis=("kiwi",)))}
    assert "kiwi" in groups
    assert groups.isdisjoint({"fourfile", "xfiles", "uploadkit", "yetishare"})
    project = make_world(apis="kiwi").operator.project()
    assert (project.key_pair, project.get("/4file/v1/files").status_code) == (None, 404)


def test_xfiles_list_and_limit_are_settings(make_world):
    project = make_world(xfiles_content_types="model/*", xfiles_max_bytes=3).operator.project()
    ok(project.xfiles_intent(3, contentType="model/obj"))
    assert project.xfiles_intent(4, contentType="model/obj").status_code == 400
    assert project.xfiles_intent(3, contentType="text/plain").status_code == 400
