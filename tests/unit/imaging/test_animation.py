import struct
from io import BytesIO

import pytest
from PIL import Image

from filewharf_functions.cdn.imaging import resize
from tests.unit.imaging.samples import (
    ANIMATED,
    BLUE,
    CLEAR,
    GREEN,
    RED,
    animation,
    pixel,
    played,
    row,
    variant,
)

UNSTATED, KEEP, BACKGROUND, PREVIOUS = range(4)


def flat(*colours, size=(32, 32)):
    return [Image.new("RGBA", size, colour) for colour in colours]


def blinking(count, size):
    frames = [Image.new("L", size, tone) for tone in (0, 255)]
    return animation([frames[n % 2] for n in range(count)], "gif", duration=40, loop=0)


def dots(*steps):
    """A GIF of 3 x 1 pixels, whose frames each draw one red dot at (x, disposal)."""
    data = b"GIF89a" + struct.pack("<HHB2x", 3, 1, 0x80) + bytes(BLUE[:3] + RED[:3])
    for x, disposal in steps:
        data += b"!\xf9\x04" + struct.pack("<BH2x", disposal << 2, 5)
        data += b"," + struct.pack("<4Hx", x, 0, 1, 1) + b"\x02\x02\x4c\x01\x00"
    return data + b";"


@pytest.mark.parametrize("format", ANIMATED)
@pytest.mark.parametrize("kind", ["gif", "png", "webp", "avif"])
def test_frames_and_timing_are_kept(kind, format):
    source = animation(flat(RED, GREEN, BLUE), kind, duration=[50, 120, 1000], loop=0)
    frames = played(variant(source, 16, format))
    assert [duration for _, duration in frames] == [50, 120, 1000]
    for (frame, _), colour in zip(frames, (RED, GREEN, BLUE), strict=True):
        assert frame.size == (16, 16)
        assert pixel(frame, 8, 8) == pytest.approx(colour, abs=8)


@pytest.mark.parametrize("format", ANIMATED)
def test_three_hundred_frames_are_kept(format):
    result = variant(blinking(300, (32, 32)), 16, format)
    assert [duration for _, duration in played(result)] == [40] * 300


@pytest.mark.parametrize(
    ("kind", "options", "plays"),
    [
        ("gif", {}, 1),
        ("gif", {"loop": 0}, 0),
        ("gif", {"loop": 2}, 3),
        ("gif", {"loop": 65_535}, 65_535),
        ("png", {"loop": 2}, 2),
        ("webp", {"loop": 2}, 2),
    ],
)
@pytest.mark.parametrize("format", ANIMATED)
def test_the_number_of_plays_is_kept(kind, options, plays, format):
    output = resize(BytesIO(animation(flat(RED, BLUE), kind, duration=50, **options)), 16, format)
    # Pillow shows no loop count for AVIF, so that one is read by way of a second variant.
    result = variant(output) if format == "avif" else Image.open(BytesIO(output))
    assert result.info["loop"] == plays


@pytest.mark.parametrize("format", ANIMATED)
def test_extreme_delays_play_as_in_a_browser(format):
    source = animation(flat(RED, GREEN, BLUE), "gif", duration=[0, 10, 655_350])
    assert [delay for _, delay in played(variant(source, 16, format))] == [100, 100, 655_350]


@pytest.mark.parametrize(
    ("steps", "last"),
    [
        ([(0, KEEP), (1, KEEP), (2, KEEP)], [RED, RED, RED]),
        ([(0, KEEP), (1, BACKGROUND), (2, KEEP)], [RED, CLEAR, RED]),
        ([(0, BACKGROUND), (1, UNSTATED), (2, KEEP)], [CLEAR, RED, RED]),
        ([(0, PREVIOUS), (1, KEEP), (1, PREVIOUS), (2, KEEP)], [CLEAR, RED, RED]),
    ],
)
def test_gif_disposal_is_followed(steps, last):
    assert row(played(variant(dots(*steps)))[-1][0]) == last


def test_a_gif_without_its_trailer_is_whole():
    assert variant(dots((0, KEEP), (1, KEEP))[:-1]).n_frames == 2


@pytest.mark.parametrize("format", ANIMATED)
@pytest.mark.parametrize(("kind", "options"), [("gif", {"disposal": 2}), ("webp", {"lossless": 1})])
def test_transparency_may_start_after_the_first_frame(kind, options, format):
    frames = flat(RED, CLEAR)
    frames[1].paste(BLUE, (16, 0, 32, 32))
    last, _ = played(variant(animation(frames, kind, duration=50, **options), 32, format))[1]
    assert pixel(last, 0) == CLEAR
    assert pixel(last, 31) == pytest.approx(BLUE, abs=8)


def test_a_translucent_apng_frame_is_laid_over_the_last():
    source = animation(flat(RED, (0, 0, 255, 128)), "png", blend=1, duration=50)
    assert pixel(played(variant(source))[1][0]) == (127, 0, 128, 255)


def test_an_apng_default_image_is_not_played():
    source = animation(flat(GREEN, RED, BLUE), "png", default_image=True, duration=50)
    assert [pixel(frame) for frame, _ in played(variant(source))] == [RED, BLUE]


def test_jpeg_gives_the_first_frame():
    result = variant(animation(flat(RED, BLUE), "gif"), format="jpeg")
    assert pixel(result) == pytest.approx(RED, abs=2)


@pytest.mark.parametrize(
    ("count", "screen", "width", "format"),
    [
        pytest.param(1001, (3, 1), 100, "webp", id="frames"),
        pytest.param(2, (4000, 2501), 100, "webp", id="pixels a frame"),
        pytest.param(101, (1000, 1000), 100, "webp", id="pixels read"),
        pytest.param(81, (500, 500), 600, "avif", id="pixels written"),
    ],
)
def test_past_a_budget_the_first_frame_is_given(count, screen, width, format):
    source = dots(*((n % 3, BACKGROUND) for n in range(count)))
    source = source[:6] + struct.pack("<HH", *screen) + source[10:]
    assert variant(source, width, format).n_frames == 1
