"""Random ids and secrets, and the ways to store and compare them."""

import base64
import hashlib
import hmac
import secrets
import string
import unicodedata

BASE62 = string.digits + string.ascii_letters
BASE36 = string.digits + string.ascii_lowercase

_PACKED_ID = 9
"""Base-62 digits that hold any id."""
_SCRYPT = (2**14, 8, 5)


def random_text(length: int, alphabet: str = BASE62) -> str:
    return _digits(secrets.randbelow(len(alphabet) ** length), length, alphabet)


def new_id() -> str:
    """Sixteen digits, below 2^53, so that it survives as a JavaScript number."""
    return str(10**15 + secrets.randbelow(2**53 - 10**15))


def new_handle(record_id: str, secret_length: int = 12) -> str:
    """Unguessable, yet it leads to its record in one read."""
    return _digits(int(record_id), _PACKED_ID, BASE62) + random_text(secret_length)


def id_in(handle: str) -> str:
    """The id that a handle claims. Whether it is genuine shows when the record is read."""
    number = 0
    for character in handle[:_PACKED_ID]:
        number = number * 62 + BASE62.find(character)
    return str(number)


def digest(text: str) -> str:
    """For random secrets, and for user text that goes into a key. Not for passwords."""
    return hashlib.sha256(text.encode()).hexdigest()


def same(left: str, right: str) -> bool:
    return hmac.compare_digest(left.encode(), right.encode())


def sign(secret: str, message: str) -> str:
    return hmac.digest(secret.encode(), message.encode(), "sha256")[:16].hex()


def hash_password(password: str) -> str:
    salt = secrets.token_hex(16)
    return "$".join(["scrypt", *map(str, _SCRYPT), salt, _scrypt(password, salt, *_SCRYPT)])


def password_matches(password: str, stored: str | None) -> bool:
    """With nothing stored this fails, and takes as long as any other failure."""
    if stored is None:
        hash_password(password)
        return False
    _, cost, block, parallel, salt, expected = stored.split("$")
    return same(_scrypt(password, salt, int(cost), int(block), int(parallel)), expected)


def _scrypt(password: str, salt: str, cost: int, block: int, parallel: int) -> str:
    # Keyboards disagree on whether "é" is one code point or two.
    typed = unicodedata.normalize("NFC", password).encode()
    key = hashlib.scrypt(typed, salt=salt.encode(), n=cost, r=block, p=parallel, dklen=32)
    return base64.b64encode(key).decode()


def _digits(number: int, length: int, alphabet: str) -> str:
    digits = []
    for _ in range(length):
        number, digit = divmod(number, len(alphabet))
        digits.append(alphabet[digit])
    return "".join(reversed(digits))
