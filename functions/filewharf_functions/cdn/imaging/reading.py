"""Tell a file's format from its first bytes, and open it with that decoder and no other."""

import re
from collections.abc import Iterator
from typing import BinaryIO, cast

from PIL import ExifTags, Image
from PIL.AvifImagePlugin import AvifImageFile
from PIL.BmpImagePlugin import BmpImageFile, DibImageFile
from PIL.IcoImagePlugin import IcoFile
from PIL.JpegImagePlugin import JpegImageFile
from PIL.PngImagePlugin import PngImageFile

from . import avif, gif, png, tiff, webp
from .colour import to_eight_bits
from .limits import MAX_FRAME_PIXELS, MAX_JPEG_SCANS, BadImage, MeteredFile, check_size
from .picture import Frame, Picture

SIDEWAYS = (5, 6, 7, 8)

_SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp(....)*?avi[fs]",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
    "BMP": rb"BM.{13}\x00\x00\x00",
    "ICO": rb"\x00\x00\x01\x00",
}
_JPEG_SEGMENT = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")


def identify(source: BinaryIO) -> str:
    source.seek(0)
    start = source.read(64)
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return kind
    raise BadImage(f"The file is not an image in a supported format ({', '.join(_SIGNATURES)}).")


def read(source: BinaryIO, kind: str, width: int) -> Picture:
    """Open an image whose frames are wanted `width` pixels wide, once upright."""
    file = cast(BinaryIO, MeteredFile(source))
    file.seek(0)
    match kind:
        case "JPEG":
            return _jpeg(file, width)
        case "PNG":
            return _png(file)
        case "GIF":
            return gif.read(file)
        case "TIFF":
            return tiff.read(file)
        case "ICO":
            return _icon(file)
        case "WebP":
            return _webp(file)
        case "AVIF":
            return _avif(file)
        case _:
            return _whole_frames(BmpImageFile(file))


def _jpeg(file: BinaryIO, width: int) -> Picture:
    """An MPO file opens as its first picture."""
    image = JpegImageFile(file)
    size, orientation = image.size, _orientation(image)
    check_size(size)
    _check_scans(file.read())
    # The decoder can shrink by 2, 4 or 8 for less than it costs to decode in full.
    draft = image.draft(None, (1, width) if orientation in SIDEWAYS else (width, 1))
    return Picture(
        size,
        _frames(image, 1),
        orientation=orientation,
        profile=image.info.get("icc_profile"),
        box=draft[1] if draft else None,
    )


def _check_scans(data: bytes) -> None:
    """A scan may be a few bytes long, yet each costs a pass over the whole picture."""
    scans, position = 1, 0
    # A scan comes with a few tables at most.
    for _ in range(MAX_JPEG_SCANS * 16):
        segment = _JPEG_SEGMENT.search(data, position)
        if segment is None or segment[0] == b"\xff\xd9":
            return
        scans += segment[0] == b"\xff\xda"
        if scans > MAX_JPEG_SCANS:
            break
        position = segment.end() + int.from_bytes(data[segment.end() : segment.end() + 2])
    raise BadImage(f"The JPEG is damaged or has more than {MAX_JPEG_SCANS} scans.")


def _png(file: BinaryIO) -> Picture:
    image = png.load(file)
    if not image.is_animated or image.width * image.height > MAX_FRAME_PIXELS:
        return _whole_frames(image)
    return Picture(
        image.size,
        png.frames(image),
        frame_count=image.n_frames - image.default_image,
        plays=image.info["loop"],
        orientation=_orientation(image),
        profile=image.info.get("icc_profile"),
    )


def _webp(file: BinaryIO) -> Picture:
    image = webp.load(file.read())
    return _whole_frames(image, image.n_frames, image.info["loop"])


def _avif(file: BinaryIO) -> Picture:
    image = AvifImageFile(file)
    file.seek(0)
    plays = avif.plays_of(file.read()) if image.is_animated else 0
    return _whole_frames(image, image.n_frames, plays)


def _icon(file: BinaryIO) -> Picture:
    icon = IcoFile(file)
    best = max(icon.entry, key=lambda entry: (entry.square, entry.color_depth))
    # The directory's sizes stop at 256; only the picture's own header tells the truth.
    file.seek(best.offset)
    is_png = re.match(_SIGNATURES["PNG"], file.read(8))
    file.seek(best.offset)
    check_size((PngImageFile if is_png else DibImageFile)(file).size)
    return _whole_frames(icon.frame(icon.entry.index(best)))


def _whole_frames(image: Image.Image, count: int = 1, plays: int = 0) -> Picture:
    check_size(image.size)
    return Picture(
        image.size,
        _frames(image, count),
        frame_count=count,
        plays=plays,
        orientation=_orientation(image),
        profile=image.info.get("icc_profile"),
    )


def _frames(image: Image.Image, count: int) -> Iterator[Frame]:
    for index in range(count):
        image.seek(index)
        image.load()
        yield Frame(to_eight_bits(image), image.info.get("duration", 0))


def _orientation(image: Image.Image) -> int:
    """EXIF alone counts, as in browsers: editors leave a stale orientation in XMP."""
    exif = Image.Exif()
    try:
        exif.load(image.info.get("exif", b""))
        return int(exif.get(ExifTags.Base.Orientation, 1))
    except Exception:  # Damaged metadata is no reason to refuse sound pixels.
        return 1
