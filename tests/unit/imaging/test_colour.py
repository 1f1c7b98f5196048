import math
import struct
import zlib

import pytest
from PIL import Image

from tests.unit.imaging.samples import (
    ANIMATED,
    BLUE,
    CLEAR,
    RED,
    WHITE,
    chunk,
    greys,
    pixel,
    png,
    profile,
    row,
    saved,
    tiff,
    variant,
)

SIGNED, FLOAT = {339: [2]}, {339: [3]}
LINEAR = b"curv" + bytes(8)


def xyz(*values):
    return b"XYZ " + struct.pack(">4x3i", *(round(value * 65_536) for value in values))


# The primaries of sRGB with no gamma, so that 128 means sRGB's 188.
LINEAR_RGB = profile(
    b"RGB ",
    b"XYZ ",
    {
        b"rXYZ": xyz(0.4361, 0.2225, 0.0139),
        b"gXYZ": xyz(0.3851, 0.7169, 0.0971),
        b"bXYZ": xyz(0.1431, 0.0606, 0.7141),
    }
    | dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), LINEAR),
)
LINEAR_GREY = profile(b"GRAY", b"XYZ ", {b"kTRC": LINEAR})


@pytest.mark.parametrize(
    ("depth", "line", "tones"),
    [
        (1, b"\x50", (0, 255, 0, 255)),
        (2, b"\x1b", (0, 85, 170, 255)),
        (4, b"\x05\xaf", (0, 85, 170, 255)),
        (8, b"\x00\x55\xaa\xff", (0, 85, 170, 255)),
        (16, b"\x00\x00\x55\x55\xaa\xaa\xff\xff", (0, 85, 170, 255)),
    ],
)
def test_grey_keeps_its_tones_and_its_transparent_one(depth, line, tones):
    assert row(variant(png((4, 1), depth, 0, [line]))) == greys(*tones)
    key = chunk(b"tRNS", struct.pack(">H", tones[1] * (2**depth - 1) // 255))
    expected = [CLEAR if grey[0] == tones[1] else grey for grey in greys(*tones)]
    assert row(variant(png((4, 1), depth, 0, [line], key))) == expected


def test_sixteen_bit_colour_keeps_its_transparent_colour():
    key, other = struct.pack(">3H", 0x1234, 0x5678, 0x9ABC), struct.pack(">3H", 0x8080, 0, 0xFFFF)
    data = png((2, 1), 16, 2, [key + other], chunk(b"tRNS", key))
    assert row(variant(data)) == [CLEAR, (128, 0, 255, 255)]


def test_a_palette_keeps_partial_transparency():
    palette = chunk(b"PLTE", bytes(RED[:3] + BLUE[:3] + RED[:3])) + chunk(b"tRNS", b"\0\x80")
    assert row(variant(png((3, 1), 8, 3, [b"\0\1\2"], palette))) == [CLEAR, (0, 0, 255, 128), RED]


@pytest.mark.parametrize("mode", ["1", "P"])
def test_fine_patterns_are_averaged_not_sampled(mode):
    stripes = Image.frombytes("1", (64, 64), b"\x55" * 512).convert(mode)
    assert pixel(variant(saved(stripes, "png"), 8), 4, 4) == pytest.approx(greys(128)[0], abs=2)


@pytest.mark.parametrize(
    ("layout", "samples", "tags"),
    [
        ("<3H", (0, 0x4040, 0xFFFF), {}),
        (">3H", (0, 0x4040, 0xFFFF), {}),
        ("<3H", (0xFFFF, 0xBFBF, 0), {262: [0]}),
        (">3h", (0, 0x2020, 0x7FFF), SIGNED),
        ("<3i", (-100, -36, 155), SIGNED),
        ("<3I", (0, 0x40404040, 0xFFFFFFFF), {}),
        ("<3f", (0, 0.25, 1), FLOAT),
        (">3f", (-0.01, 0.25, 1.2), FLOAT),
        ("<3f", (math.nan, 64, 255), FLOAT),
        ("<3f", (0, 0.25, math.inf), FLOAT),
    ],
)
@pytest.mark.parametrize("compressed", [False, True])
def test_deep_tiff_keeps_its_tones(layout, samples, tags, compressed):
    strip = struct.pack(layout, *samples)
    bits = len(strip) // 3 * 8
    if compressed:
        strip, tags = zlib.compress(strip), tags | {259: [8]}
    assert row(variant(tiff([strip], 3, bits, layout[0], tags))) == greys(0, 64, 255)


def test_twelve_bit_tiff_reaches_white():
    assert row(variant(tiff([b"\x40\x4f\xff"], 2, 12))) == greys(64, 255)


def test_sixteen_bit_tiff_stored_channel_by_channel():
    planes = [struct.pack("<2H", value, 0) for value in (0xFF00, 0x8000, 0x4000)]
    data = tiff(planes, 2, 16, tags={262: [2], 277: [3], 284: [2]})
    assert row(variant(data)) == [(255, 128, 64, 255), (0, 0, 0, 255)]


@pytest.mark.parametrize(("mode", "kind"), [("CMYK", "jpeg"), ("CMYK", "tiff"), ("LAB", "tiff")])
def test_other_colour_spaces_become_rgb(mode, kind):
    data = saved(Image.new("RGB", (32, 32), (200, 100, 50)).convert(mode), kind)
    assert pixel(variant(data, 16)) == pytest.approx((200, 100, 50, 255), abs=4)


@pytest.mark.parametrize(
    ("mode", "colour", "kind", "icc", "expected"),
    [
        *(
            ("RGB", (128, 128, 128), kind, LINEAR_RGB, (188, 188, 188, 255))
            for kind in ("jpeg", "png", "webp", "avif", "tiff")
        ),
        ("RGBA", (128, 0, 255, 100), "png", LINEAR_RGB, (188, 0, 255, 100)),
        ("LA", (128, 100), "png", LINEAR_GREY, (188, 188, 188, 100)),
        ("I;16", 0x8080, "png", LINEAR_GREY, (188, 188, 188, 255)),
        ("RGB", (128, 0, 255), "png", b"damaged", (128, 0, 255, 255)),
        ("RGB", (128, 0, 255), "png", LINEAR_GREY, (128, 0, 255, 255)),
    ],
    ids=lambda value: "profile" if isinstance(value, bytes) else None,
)
def test_a_usable_profile_is_converted_to_srgb(mode, colour, kind, icc, expected):
    result = variant(saved(Image.new(mode, (16, 16), colour), kind, icc_profile=icc))
    assert pixel(result) == pytest.approx(expected, abs=2)
    assert "icc_profile" not in result.info


def test_cmyk_follows_its_profile():
    # A press on which any mix without black prints L* 50, which is sRGB's 119.
    identity, ramp = struct.pack(">9i", *([65_536, 0, 0, 0] * 3)[:9]), bytes(range(256))
    table = b"mft1" + bytes([0, 0, 0, 0, 4, 3, 2, 0]) + identity
    table += ramp * 4 + b"\x80\x80\x80\x00\x80\x80" * 8 + ramp * 3
    icc = profile(b"CMYK", b"Lab ", {b"A2B0": table})
    data = saved(Image.new("CMYK", (8, 8), (255, 0, 0, 0)), "jpeg", icc_profile=icc)
    assert pixel(variant(data)) == pytest.approx(greys(119)[0], abs=4)


@pytest.mark.parametrize("format", ANIMATED)
def test_transparency_survives_and_hidden_colour_does_not_bleed(format):
    image = Image.new("RGBA", (128, 64), (0, 255, 0, 0))
    image.paste(RED, (65, 0, 128, 64))
    result = variant(saved(image, "png"), 64, format)
    assert pixel(result, 0) == CLEAR
    assert pixel(result, 32) == pytest.approx((255, 0, 0, 128), abs=40)
    assert pixel(result, 63) == pytest.approx(RED, abs=4)


@pytest.mark.parametrize(
    ("mode", "colour", "expected"),
    [
        ("RGBA", CLEAR, WHITE),
        ("RGBA", (0, 0, 255, 128), (127, 127, 255, 255)),
        ("LA", (0, 128), (127, 127, 127, 255)),
    ],
)
def test_jpeg_is_flattened_on_white(mode, colour, expected):
    result = variant(saved(Image.new(mode, (16, 16), colour), "png"), format="jpeg")
    assert pixel(result) == pytest.approx(expected, abs=2)
