"""Sizes in bytes and spans of time in milliseconds, the units of every stored record."""

from datetime import UTC, datetime, timedelta

KIB = 1024
MIB = 1024 * KIB
GIB = 1024 * MIB
TIB = 1024 * GIB

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_datetime(moment: int) -> datetime:
    return _EPOCH + timedelta(milliseconds=moment)


def to_moment(when: datetime) -> int:
    return (when - _EPOCH) // timedelta(milliseconds=1)


def iso(moment: int, timespec: str = "milliseconds") -> str:
    return to_datetime(moment).isoformat(timespec=timespec).replace("+00:00", "Z")


def divide_up(amount: int, unit: int) -> int:
    return -(-amount // unit)
