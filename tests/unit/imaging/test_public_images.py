"""Checks on public test images, which run when they lie beside the repository."""

from pathlib import Path

import pytest
from PIL import Image

from tests.unit.imaging.samples import CLEAR, FORMATS, distance, pixel, played, variant

IMAGES = Path(__file__).parents[4] / "shared/data/images"
pytestmark = pytest.mark.skipif(not IMAGES.is_dir(), reason="the public images are not here")


def public(name, width=1200, format="png"):
    return variant((IMAGES / name).read_bytes(), width, format)


def names(pattern):
    return sorted(str(path.relative_to(IMAGES)) for path in IMAGES.glob(pattern))


@pytest.mark.parametrize("name", names("exif/*.jpg"))
def test_portraits_are_upright(name):
    upright = Image.open(IMAGES / "exif/Portrait_1.jpg").resize((100, 150))
    assert distance(public(name, 100), upright) < 3


@pytest.mark.parametrize("name", names("pngsuite/*.png"))
def test_pngsuite_keeps_every_pixel(name):
    source = Image.open(IMAGES / name)
    if source.mode == "I;16":
        key = source.info.get("transparency")
        tones = [(round(v / 257), 0 if v == key else 255) for v in source.get_flattened_data()]
        source = Image.new("LA", source.size)
        source.putdata(tones)
    assert distance(public(name), source) == 0


@pytest.mark.parametrize(
    ("name", "point", "colour"),
    [
        ("icc/p3.png", (0, 0), (255, 0, 0, 255)),
        ("icc/prophoto.png", (0, 0), (117, 160, 210, 255)),
        ("cmyk/pil_sample_cmyk.jpg", (10, 3), (254, 14, 23, 255)),
    ],
)
def test_colours_are_those_a_browser_shows(name, point, colour):
    assert pixel(public(name), *point) == pytest.approx(colour, abs=3)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", names("*/*.*g"))
def test_every_format_shows_the_same_picture(name, format):
    expected = public(name, 100).convert("RGBA")
    if format == "jpeg":
        expected = Image.alpha_composite(Image.new("RGBA", expected.size, "white"), expected)
    # These encoders halve the colour resolution, so compare brightness pixel by pixel.
    result = public(name, 100, format).convert("RGBA")
    assert distance(result.convert("LA"), expected.convert("LA")) < 8
    # That costs most in this one's tiny squares of pure primaries.
    tolerance = 30 if name.endswith("basn3p02.png") else 12
    assert distance(result.reduce(8), expected.reduce(8)) < tolerance


@pytest.mark.parametrize(("format", "tolerance"), [("png", 0), ("webp", 4), ("avif", 4)])
def test_the_squares_rotate_in_time(format, tolerance):
    def timeline(image):
        return [frame for frame, delay in played(image) for _ in range(round(delay / 10))]

    name = "animated/rotating-squares.gif"
    source, result = timeline(Image.open(IMAGES / name)), timeline(public(name, format=format))
    assert max(distance(*pair) for pair in zip(source, result, strict=True)) <= tolerance


@pytest.mark.parametrize("format", ["png", "webp", "avif"])
def test_disposed_frames_leave_transparent_holes(format):
    frames = played(public("animated/dispose_bgnd.gif", format=format))
    assert [delay for _, delay in frames] == [1000] * 5
    assert [pixel(frame, 20, 20) == CLEAR for frame, _ in frames] == [False] * 2 + [True] * 3
