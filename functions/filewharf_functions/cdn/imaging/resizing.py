"""Make one variant of an image."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import BinaryIO

from PIL import Image
from PIL.Image import Resampling, Transpose

from .colour import to_srgb
from .limits import MAX_ANIMATION_PIXELS, MAX_FRAME_PIXELS, MAX_FRAMES, BadImage, Size
from .picture import Picture
from .reading import SIDEWAYS, identify, read
from .writing import ENCODERS, Format, check_fits, write

_TURNS = {
    2: Transpose.FLIP_LEFT_RIGHT,
    3: Transpose.ROTATE_180,
    4: Transpose.FLIP_TOP_BOTTOM,
    5: Transpose.TRANSPOSE,
    6: Transpose.ROTATE_270,
    7: Transpose.TRANSVERSE,
    8: Transpose.ROTATE_90,
}


def resize(source: BinaryIO, width: int, format: Format) -> bytes:
    """Encode `source` upright, in sRGB, without metadata and at most `width` pixels wide.

    Raises BadImage for any file that cannot be resized. Leaves `source` open.
    """
    if width < 1:
        raise ValueError(f"width must be positive, not {width}")
    kind = identify(source)
    with _refusing_damage(kind):
        picture = read(source, kind, width)
        size = _variant_size(picture, width)
        check_fits(size, format)
        images, delays = [], []
        for frame in islice(picture.frames, _frames_to_keep(picture, size, format)):
            images.append(_shrink(frame.image, picture, size))
            delays.append(frame.milliseconds)
    profile, plays = picture.profile, picture.plays
    del picture, frame  # Frees the full-size pixels before the encoder takes its own memory.
    images = to_srgb(images, profile)
    return write(images, delays, plays, format)


@contextmanager
def _refusing_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except BadImage:
        raise
    except Exception as error:  # Decoders report damage with nearly every built-in exception.
        raise BadImage(f"The {kind} file is truncated or damaged and cannot be read.") from error


def _variant_size(picture: Picture, width: int) -> Size:
    across, down = picture.size[::-1] if picture.orientation in SIDEWAYS else picture.size
    width = min(width, across)
    return width, max(1, round(down * width / across))


def _frames_to_keep(picture: Picture, size: Size, format: Format) -> int:
    count, pixels = picture.frame_count, picture.size[0] * picture.size[1]
    affordable = (
        count <= MAX_FRAMES
        and pixels <= MAX_FRAME_PIXELS
        and count * pixels <= MAX_ANIMATION_PIXELS
        and count * size[0] * size[1] <= ENCODERS[format].max_animation_pixels
    )
    return count if affordable else 1


def _shrink(image: Image.Image, picture: Picture, size: Size) -> Image.Image:
    """Resample first and turn afterwards, when there are fewer pixels to move."""
    stored = size[::-1] if picture.orientation in SIDEWAYS else size
    small = image.resize(stored, Resampling.LANCZOS, picture.box, reducing_gap=3)
    turn = _TURNS.get(picture.orientation)
    return small if turn is None else small.transpose(turn)
