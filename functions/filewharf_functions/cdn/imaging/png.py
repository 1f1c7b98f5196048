"""PNG's transparent colour, and APNG's frames."""

from collections.abc import Iterator
from typing import BinaryIO

from PIL.PngImagePlugin import Blend, PngImageFile

from .colour import to_eight_bits
from .limits import check_size
from .picture import Disposal, Frame, Patch, compose

_DISPOSALS = {1: Disposal.CLEAR, 2: Disposal.RESTORE}


def load(file: BinaryIO) -> PngImageFile:
    """Decode the first image at once, because EXIF may follow the pixels."""
    image = PngImageFile(file)
    check_size(image.size)
    if image.is_animated:
        # A cut after the first frame would otherwise be noticed in some output formats only.
        image.verify()
        file.seek(0)
        image = PngImageFile(file)
    if "transparency" in image.info:
        _scale_transparent_colour(image)
    image.load()
    return image


def _scale_transparent_colour(image: PngImageFile) -> None:
    """Pillow brings these samples to 8 bits, but leaves the colour they are compared with."""
    colour = image.info["transparency"]
    match image.tile[0].args:
        case "L;2":
            image.info["transparency"] = (colour & 3) * 85
        case "L;4":
            image.info["transparency"] = (colour & 15) * 17
        case "RGB;16B":
            image.info["transparency"] = tuple(sample >> 8 for sample in colour)


def frames(image: PngImageFile) -> Iterator[Frame]:
    return compose(image.size, _patches(image))


def _patches(image: PngImageFile) -> Iterator[Patch]:
    # A default image is for viewers that cannot animate, and is no part of the animation.
    for index in range(image.default_image, image.n_frames):
        image.seek(index)
        image.blend_op = Blend.OP_SOURCE  # Leaves the frame's own pixels for `compose` to blend.
        box = image.info["bbox"]
        yield Patch(
            to_eight_bits(image.crop(box)).convert("RGBA"),
            corner=box[:2],
            milliseconds=image.info["duration"],
            disposal=_DISPOSALS.get(image.info["disposal"], Disposal.KEEP),
            blend=image.info["blend"] == Blend.OP_OVER,
        )
