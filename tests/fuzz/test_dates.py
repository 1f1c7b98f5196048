"""Every ISO 8601 spelling of a moment is that moment, and anything else is refused."""

from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from filewharf.errors import Refusal
from filewharf.plumbing.inputs import Input, Moment, parse
from filewharf.units import iso
from tests.fuzz.effort import examples
from tests.fuzz.mutations import fragments, mutated

DAYS = ["%Y-%m-%d", "%Y%m%d", "%Y-%j", "%Y%j", "%G-W%V-%u", "%GW%V%u"]
TIMES = ["T%H:%M:%S", " %H:%M:%S", "t%H%M%S", "T%H:%M:%S.000", "T%H:%M:%S,000000000"]
REFUSAL = "at must be an ISO 8601 date, such as 2030-01-23T00:00:00Z"
moments = st.datetimes(datetime(1971, 1, 1), datetime(9998, 1, 1), timezones=st.just(UTC))  # noqa: DTZ001


class Dated(Input):
    at: Moment


def read(text):
    return parse(Dated, {"at": text}).at


@examples(300)
@given(moments, st.integers(-14 * 60, 14 * 60), st.sampled_from(DAYS), st.sampled_from(TIMES))
def test_every_spelling_in_every_zone_is_the_same_moment(when, minutes, day, time):
    when = when.replace(microsecond=0)
    local = when.astimezone(timezone(timedelta(minutes=minutes)))
    assert read(local.strftime(f"{day}{time}%z")) == when.timestamp() * 1000
    assert (
        read(when.strftime(f" {day}{time}z\n"))
        == read(when.strftime(day + time))
        == when.timestamp() * 1000
    )


@examples(100)
@given(moments, st.sampled_from(DAYS))
def test_the_end_of_a_day_and_a_leap_second_are_the_next_midnight(when, day):
    midnight = read((when + timedelta(1)).strftime(day))
    assert read(when.strftime(f"{day}T24:00:00Z")) == midnight
    assert read(when.strftime(f"{day}T23:59:60Z")) == midnight


@examples(600)
@given(
    st.sampled_from(
        ["2030-01-23T10:20:30+01:00", "9999-365T24:00-23:59", "0001-01-01T00:00+23"]
    ).flatmap(
        lambda text: mutated(text, fragments("", "0", "9", "24", "60", "T", "W", "-", ":", "٣"))
    )
)
def test_anything_else_is_refused_or_is_a_moment_that_can_be_shown(text):
    try:
        shown = iso(read(text))
    except Refusal as refusal:
        shown = refusal.message
    assert shown == REFUSAL or iso(read(shown)) == shown


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2030-02", "2030-02-01T00:00:00.000Z"),
        ("2030-01-23T10.5", "2030-01-23T10:30:00.000Z"),
        ("2030-01-23T10:20,5Z", "2030-01-23T10:20:30.000Z"),
        ("2030023T1020.25+01", "2030-01-23T09:20:15.000Z"),
    ],
)
def test_a_month_is_its_start_and_a_fraction_is_of_the_last_unit(text, moment):
    assert iso(read(text)) == moment


@pytest.mark.parametrize(
    "value",
    [
        "01/02/2030",
        "2030-02-30",
        "2030-366",
        "2030-13",
        "2030-01-23T24.5",
        "2030-01-23T10:20+01:60",
        "2030-01-23+01:00",
        "2030-01-23T00:00:00." + "0" * 100,
        1900000000,
        True,
    ],
)
def test_what_could_be_misread_is_refused(value):
    with pytest.raises(Refusal, match=REFUSAL):
        read(value)
