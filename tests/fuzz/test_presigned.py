"""Ranges and presigned URLs, as the embedded server reads them."""

from urllib.parse import parse_qsl, unquote, urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from filewharf.sigv4 import LONGEST_SECONDS, Credentials, Signer
from filewharf_local.http.presigned import StorageError, byte_range, verify
from tests.fuzz.effort import examples
from tests.fuzz.mutations import fragments, mutated
from tests.world import START

SIGNER = Signer("http://127.0.0.1/bucket/", "us-east-1", Credentials("a", "b"), LONGEST_SECONDS)
HEADERS = {"host": "127.0.0.1", "content-type": "text/plain"}
SIGNED = urlsplit(
    SIGNER.url("PUT", "a/b", now=START, seconds=60, query={"partNumber": "1"}, headers=HEADERS)
)
offsets = st.integers(0, 12) | st.integers(0, 10**19)


@examples(200)
@given(st.integers(0, 10), st.none() | offsets, st.none() | offsets)
def test_a_range_selects_what_rfc_9110_says(size, first, last):
    header = f"bytes={'' if first is None else first}-{'' if last is None else last}"
    if (last is None and first is None) or (None not in (first, last) and last < first):
        assert byte_range(header, size) is None
        return
    if first is None:
        wanted = [at for at in range(size) if at >= size - last]
    else:
        wanted = [at for at in range(size) if at >= first and (last is None or at <= last)]
    if wanted:
        assert list(byte_range(header, size)) == wanted
    else:
        with pytest.raises(StorageError, match=f"has {size} bytes"):
            byte_range(header, size)


@examples(300)
@given(mutated("bytes=10-20", fragments("-", ",", "=", " ", "+", "_", "²", "٣", "9" * 5000)))
def test_no_range_reaches_outside_the_object(header):
    try:
        span = byte_range(header, 15)
    except StorageError as error:
        span = None if error.status == 416 else error
    assert span is None or 0 <= span.start < span.stop <= 15


@examples(100)
@given(
    st.text(min_size=1),
    st.dictionaries(st.text("ab -", min_size=1), st.text()),
    st.integers(1, LONGEST_SECONDS),
)
def test_what_was_signed_verifies_until_the_second_it_expires(key, query, seconds):
    url = urlsplit(SIGNER.url("GET", key, now=START, seconds=seconds, query=query))
    request = SIGNER, "GET", unquote(url.path), url.query, HEADERS
    assert verify(*request, START + seconds * 1000 - 1).items() >= query.items()
    with pytest.raises(StorageError, match="expired"):
        verify(*request, START + seconds * 1000)


@examples(500)
@given(mutated(SIGNED.query, fragments("", "&", "=", "%", "%00", "%FF", ";", "-", "9" * 5000)))
def test_a_changed_query_is_refused_unless_it_says_the_same(query):
    if sorted(parse_qsl(query, keep_blank_values=True)) == sorted(parse_qsl(SIGNED.query)):
        assert verify(SIGNER, "PUT", SIGNED.path, query, HEADERS, START)["partNumber"] == "1"
    else:
        with pytest.raises(StorageError):
            verify(SIGNER, "PUT", SIGNED.path, query, HEADERS, START)


@examples(100)
@given(
    mutated(SIGNED.path, fragments("/", "..", "%2F", "?")), mutated("text/plain", st.text("a/;"))
)
def test_another_path_or_type_is_refused(path, content_type):
    for request in (path, HEADERS), (SIGNED.path, HEADERS | {"content-type": content_type}):
        with pytest.raises(StorageError, match="not as it was signed"):
            verify(SIGNER, "PUT", request[0], SIGNED.query, request[1], START)
