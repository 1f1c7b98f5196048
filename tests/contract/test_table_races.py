from collections import Counter

import pytest

from filewharf.ports.table import Condition, ConditionFailed, Key, Put, Update
from tests.drivers import at_once

COUNTER = Key("P", "counter")


@pytest.fixture(params=["sqlite", "dynamodb"])
def table(request):
    if request.param == "dynamodb" and not request.config.getoption("--dynamodb-url"):
        pytest.skip("moto loses concurrent writes; `make rehearse` runs this on MiniStack")
    return request.getfixturevalue(request.param)


def succeeds(table, writes):
    try:
        table.write(writes)
    except ConditionFailed:
        return False
    return True


def test_no_add_is_lost_and_each_sees_its_own_sum(table):
    sums = at_once(30, lambda _: table.update(Update(COUNTER, add={"n": 1}))["n"])
    assert sorted(sums) == list(range(1, 31))


def test_twenty_transactions_on_a_limit_of_three(table):
    take = Update(COUNTER, add={"n": 1}, when=Condition(at_most={"n": 2}))
    outcomes = at_once(20, lambda n: succeeds(table, [Put(Key("P", str(n)), {}), take]))
    assert Counter(outcomes) == {True: 3, False: 17}
    assert (table.get([COUNTER])[COUNTER]["n"], len(table.scan(100).items)) == (3, 4)


def test_one_of_many_creates_an_item(table):
    absent = Condition(exists=False)
    outcomes = at_once(20, lambda n: succeeds(table, [Put(COUNTER, {"by": n}, absent)]))
    assert [n for n, won in enumerate(outcomes) if won] == [table.get([COUNTER])[COUNTER]["by"]]
