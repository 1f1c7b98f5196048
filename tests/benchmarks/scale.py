"""The same work at 100,000 files and at 1,000, through the embedded server in this process."""

import tempfile
from pathlib import Path

from tests.benchmarks.measuring import Row, side_by_side, timed
from tests.budgets.reading import everyday_work, items_read
from tests.world import running


def rows():
    with (
        tempfile.TemporaryDirectory() as folder,
        running(Path(folder, "large")) as large,
        running(Path(folder, "small")) as small,
    ):
        many, few = everyday_work(large, 100_000), everyday_work(small, 1000)
        for name in ("XFiles list", "Get a file", "Expiry pass with nothing due"):
            ours, base = side_by_side(15, timed(many[name], 20), timed(few[name], 20))
            read = items_read(large, many[name]), items_read(small, few[name])
            work = f"{name} at 100,000 files ({read[0]} items read)"
            beside = f"At 1,000 files ({read[1]} items read)"
            yield Row(work, ours * 1000, beside, base * 1000, "ms", at_most=1.5)
