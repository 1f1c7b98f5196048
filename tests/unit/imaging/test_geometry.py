from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from tempfile import TemporaryFile

import pytest
from PIL import ExifTags, Image, PngImagePlugin
from PIL.Image import Transpose

from filewharf_functions.cdn.imaging import resize
from tests.unit.imaging.samples import (
    BLUE,
    FORMATS,
    RED,
    animation,
    distance,
    icon,
    pixel,
    quadrants,
    saved,
    variant,
)

# What a camera does to the scene when it records each orientation.
AS_STORED = {
    2: Transpose.FLIP_LEFT_RIGHT,
    3: Transpose.ROTATE_180,
    4: Transpose.FLIP_TOP_BOTTOM,
    5: Transpose.TRANSPOSE,
    6: Transpose.ROTATE_90,
    7: Transpose.TRANSVERSE,
    8: Transpose.ROTATE_270,
}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("kind", ["jpeg", "png", "gif", "webp", "avif", "tiff", "bmp", "ico"])
def test_every_input_becomes_every_output(kind, format):
    result = variant(saved(quadrants((128, 128)), kind), 64, format)
    assert result.format == format.upper()
    assert distance(result, quadrants((64, 64))) < 12


@pytest.mark.parametrize(
    ("size", "width", "expected"),
    [
        ((96, 64), 400, (96, 64)),
        ((1001, 333), 100, (100, 33)),
        ((60_000, 1), 100, (100, 1)),
        ((1, 16_383), 100, (1, 16_383)),
        ((1, 1), 100, (1, 1)),
    ],
)
@pytest.mark.parametrize("format", FORMATS)
def test_keeps_proportions_and_never_enlarges(size, width, expected, format):
    assert variant(saved(quadrants(size), "jpeg"), width, format).size == expected


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["jpeg", "png", "webp", "avif", "tiff"])
def test_photos_come_out_upright(kind, orientation):
    scene = quadrants((192, 128))
    stored = scene.transpose(AS_STORED[orientation]) if orientation > 1 else scene
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    result = variant(saved(stored, kind, exif=exif), 96)
    assert distance(result, quadrants()) < 8
    assert not result.getexif()


@pytest.mark.parametrize(
    "metadata", [{"xmp": b'<x tiff:Orientation="6"/>'}, {"exif": b"Exif\0\0damaged"}]
)
def test_xmp_and_damaged_exif_turn_nothing(metadata):
    assert distance(variant(saved(quadrants(), "webp", **metadata)), quadrants()) < 8


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("kind", ["jpeg", "png", "webp", "avif"])
def test_location_and_other_metadata_are_removed(kind, format):
    exif = Image.Exif()
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSMapDatum] = "secret"
    text = PngImagePlugin.PngInfo()
    text.add_text("Place", "secret")
    source = saved(quadrants(), kind, exif=exif, xmp=b"secret", comment="secret", pnginfo=text)
    assert b"secret" in source
    output = resize(BytesIO(source), 400, format)
    assert b"secret" not in output
    assert not {"exif", "xmp", "icc_profile"} & Image.open(BytesIO(output)).info.keys()


@pytest.mark.parametrize("kind", ["mpo", "tiff"])
def test_further_pictures_and_pages_are_not_an_animation(kind):
    result = variant(animation([Image.new("RGB", (8, 8), c) for c in (RED, BLUE)], kind))
    assert result.n_frames == 1
    assert pixel(result) == pytest.approx(RED, abs=2)


def test_an_icon_gives_its_largest_and_deepest_picture():
    entries = [(16, 32, RED), (32, 4, RED), (32, 32, BLUE)]
    data = icon(*((n, bits, saved(Image.new("RGB", (n, n), c), "png")) for n, bits, c in entries))
    assert distance(variant(data), Image.new("RGB", (32, 32), BLUE)) == 0


def test_reads_a_file_on_disk_from_its_start_and_leaves_it_open():
    with TemporaryFile() as file:
        file.write(saved(quadrants(), "tiff", compression="tiff_lzw"))
        assert distance(Image.open(BytesIO(resize(file, 400, "png"))), quadrants()) == 0
        assert not file.closed


def test_threads_get_the_same_bytes_as_a_single_caller():
    jobs = [(saved(quadrants(), kind), to) for kind in ("jpeg", "gif", "tiff") for to in FORMATS]

    def run(job):
        return resize(BytesIO(job[0]), 48, job[1])

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(run, jobs * 4)) == list(map(run, jobs)) * 4
