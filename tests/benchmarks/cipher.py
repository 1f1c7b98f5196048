"""RFC 8188 over one 10 MiB chunk, in records of 64 KiB, from memory and on one thread."""

import os
from collections import deque
from io import BytesIO

import http_ece
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from filewharf.units import MIB
from filewharf_client.rfc8188 import RECORD_SIZE, decrypt_stream, encrypt, encrypt_stream
from tests.benchmarks.measuring import PEERS, Row, reported, side_by_side, timed

SIZE = 10 * MIB
KEY, NONCE, PLAIN = os.urandom(16), os.urandom(12), os.urandom(SIZE)


def drain(pieces):
    deque(pieces, maxlen=0)


def rows():
    stream, aead = encrypt(KEY, PLAIN), AESGCM(KEY)
    assert http_ece.decrypt(stream, key=KEY) == PLAIN
    # The limit is the cipher alone: one call, into memory that is ready.
    sealed, room = aead.encrypt(NONCE, PLAIN, None), memoryview(bytearray(SIZE + 16))
    contenders = {
        "encrypt": (
            lambda: drain(encrypt_stream(KEY, BytesIO(PLAIN), SIZE)),
            lambda: http_ece.encrypt(PLAIN, salt=os.urandom(16), key=KEY, rs=RECORD_SIZE),
            lambda: aead.encrypt_into(NONCE, PLAIN, None, room),
        ),
        "decrypt": (
            lambda: drain(decrypt_stream(KEY, BytesIO(stream))),
            lambda: http_ece.decrypt(stream, key=KEY),
            lambda: aead.decrypt_into(NONCE, sealed, None, room[:SIZE]),
        ),
    }
    for verb, (ours, ece, bare) in contenders.items():
        wormhole = reported("node", PEERS / "cipher.mjs", verb, SIZE)
        seconds = side_by_side(7, timed(ours, 20), timed(ece), wormhole, timed(bare, 20))
        rate, *peers, limit = (SIZE / 1e6 / each for each in seconds)
        work = f"RFC 8188 {verb}"
        for name, peer in zip(("`http-ece`", "`wormhole-crypto`"), peers, strict=True):
            yield Row(work, rate, name, peer, "MB/s", at_least=12)
        yield Row(work, rate, "Bare AES-GCM", limit, "MB/s", at_least=0.4)
