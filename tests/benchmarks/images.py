"""The first 400 px WebP that a new process makes of a 12-megapixel JPEG, imports aside."""

import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.benchmarks.measuring import PEERS, Row, reported, side_by_side

OURS = """
import io, sys, time
from filewharf_functions.cdn.imaging import resize
source = io.BytesIO(open(sys.argv[1], "rb").read())
started = time.perf_counter()
resize(source, 400, "webp")
print(time.perf_counter() - started)
"""


def photograph(path):
    """Shapes at several scales and some grain, so that it compresses about as a photo does."""

    def channel():
        layers = [Image.effect_noise((4 * n, 3 * n), 90).resize((4000, 3000)) for n in (4, 60)]
        return Image.blend(Image.blend(*layers, 0.3), Image.effect_noise((4000, 3000), 40), 0.1)

    Image.merge("RGB", [channel() for _ in "RGB"]).save(path, quality=90)


def rows():
    with tempfile.TemporaryDirectory() as folder:
        photograph(path := Path(folder, "photo.jpg"))
        ours, sharp = side_by_side(
            15,
            reported(sys.executable, "-c", OURS, path),
            reported("node", PEERS / "resize.mjs", path),
        )
    work = "First 400 px WebP of a 12-megapixel JPEG"
    yield Row(work, ours * 1000, "`sharp`, one thread", sharp * 1000, "ms", at_most=1.25)
