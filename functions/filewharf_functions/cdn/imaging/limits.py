"""What is refused. The limits keep the worst image inside a 2,048 MB Lambda and its 29 s."""

import io
from typing import BinaryIO

Size = tuple[int, int]

MAX_PIXELS = 60_000_000
MAX_SIDE = 65_535
MAX_VARIANT_PIXELS = 20_000_000
MAX_JPEG_SCANS = 64
MAX_TIFF_STRIPS = 250_000
MAX_READS = 3_000_000

# An animation past any of these gives its first frame.
MAX_FRAMES = 1_000
MAX_FRAME_PIXELS = 10_000_000
MAX_ANIMATION_PIXELS = 100_000_000


class BadImage(Exception):
    """The file cannot be resized. The message is a sentence for the API's caller."""


def check_size(size: Size) -> None:
    width, height = size
    if width * height > MAX_PIXELS:
        raise BadImage(f"The image is {width:,} x {height:,}; the limit is {MAX_PIXELS:,} pixels.")
    if max(size) > MAX_SIDE:
        raise BadImage(
            f"The image is {width:,} x {height:,}; the limit is {MAX_SIDE:,} pixels a side."
        )


class MeteredFile(io.RawIOBase):
    """A file that allows only so many reads.

    Segments, chunks and runs are parsed in Python, one read at a time, so a file made of millions
    of them would take minutes however few its pixels.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._reads = 0

    def read(self, size: int = -1) -> bytes:
        self._reads += 1
        if self._reads > MAX_READS:
            raise BadImage("The image is stored in too many small pieces; save it again as a PNG.")
        return self._file.read(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()
