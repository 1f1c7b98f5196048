"""What the client raises. Every message is one line that a person can act on."""

import unicodedata

_DIRECTION_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


class FilewharfError(Exception):
    """The base of every error that the client raises on purpose."""


def printable(text: str) -> str:
    """The text with `?` for whatever could move a terminal's cursor or reverse what follows."""
    return "".join("?" if _is_control(character) else character for character in text)


def _is_control(character: str) -> bool:
    category = unicodedata.category(character)
    return category in ("Cc", "Cs", "Zl", "Zp") or character in _DIRECTION_OVERRIDES
