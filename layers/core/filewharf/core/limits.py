"""Counters over fixed windows of time: call rates, password guesses and daily allowances."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

from filewharf.core.layout import Space
from filewharf.core.records import Record
from filewharf.core.store import Store
from filewharf.core.tokens import digest
from filewharf.core.transaction import Stale, Transaction, retrying
from filewharf.errors import Fault, Refusal
from filewharf.ports.table import Key, Update
from filewharf.units import MINUTE, SECOND, divide_up

GUESS_WINDOW = 15 * MINUTE
GUESSES_PER_ADDRESS = 10
GUESSES_PER_SECRET = 100


@dataclass(frozen=True, kw_only=True)
class Counter(Record, kind="counter"):
    name: str
    ends_at: int
    count: int = 0
    wrong: int | None = None
    """Of the guesses in `count`, those found wrong. Unset at first, so that a tally leaves it."""

    @classmethod
    def current(cls, name: str, window: int, now: int) -> "Counter":
        return cls(name=name, ends_at=(now // window + 1) * window)

    @property
    def key(self) -> Key:
        return Space.COUNTER.key(f"{self.name}#{self.ends_at}")

    def disposable_after(self) -> int:
        return self.ends_at

    def spend(self, tx: Transaction, amount: int, limit: int, message: str) -> None:
        tx.tally(self, "count", amount)
        tx.cap(self.key, "count", limit, self.refusal(message, tx.now))

    def refusal(self, message: str, now: int) -> Refusal:
        wait = divide_up(self.ends_at - now, SECOND)
        return Refusal(Fault.RATE_LIMITED, message, retry_after=wait)


class Rate(NamedTuple):
    limit: int
    remaining: int
    resets_at: int
    refusal: Refusal | None


class Limits:
    def __init__(self, store: Store) -> None:
        self._store = store

    def count_call(self, caller: str, per_minute: int) -> Rate:
        now = self._store.now()
        counter = Counter.current(f"rate#{caller}", MINUTE, now)
        # A plain add, outside any transaction: this item is written by every call.
        calls = cast(int, self._store.table.update(_one_more(counter))["count"])
        refusal = None
        if calls > per_minute:
            refusal = counter.refusal(f"Too many requests: the limit is {per_minute} a minute", now)
        return Rate(per_minute, max(0, per_minute - calls), counter.ends_at, refusal)

    def guess(self, secret_name: str, address: str, is_right: Callable[[], bool]) -> bool:
        """Try a password. A guess is counted first, so parallel ones cannot slip past the limit."""
        counters = self._admit(digest(secret_name), address)
        right, tx = is_right(), self._store.transaction()
        for counter in counters:
            tx.add(counter.key, {"count": -1} if right else {"wrong": 1})
        with suppress(Stale):  # The window has ended, and its counters are gone.
            tx.commit()
        return right

    @retrying
    def _admit(self, subject: str, address: str) -> list[Counter]:
        """Where the allowance is taken by guesses that may yet prove right, wait for those."""
        tx = self._store.transaction()
        limits = {f"guess#{subject}#{address}": GUESSES_PER_ADDRESS}
        limits[f"guess#{subject}"] = GUESSES_PER_SECRET
        counters = [Counter.current(name, GUESS_WINDOW, tx.now) for name in limits]
        for counter in counters:
            tx.tally(counter, "count", 1)
            tx.cap(counter.key, "count", limits[counter.name])
        try:
            tx.commit()
        except Stale:
            for full in self._store.read(counter.key for counter in counters).all(Counter):
                if (full.wrong or 0) >= limits[full.name]:
                    message = "Too many wrong passwords. Try again later."
                    raise full.refusal(message, tx.now) from None
            raise
        return counters


@lru_cache(maxsize=256)
def _one_more(counter: Counter) -> Update:
    return Update(counter.key, counter.without("count"), {"count": 1})
