from datetime import UTC, datetime
from unittest import mock
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from botocore.auth import S3SigV4QueryAuth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials as BotoCredentials
from hypothesis import given
from hypothesis import strategies as st

from filewharf.sigv4 import Credentials, Signer

text = st.text(st.characters(codec="utf-8"), min_size=1, max_size=30)
header_value = st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=30)
bucket_urls = st.sampled_from(["https://b.s3.eu-west-1.amazonaws.com/", "http://127.0.0.1:81/b/"])


def parts(url):
    split = urlsplit(url)
    return split[:3], sorted(parse_qsl(split.query, keep_blank_values=True))


@given(
    bucket_url=bucket_urls,
    method=st.sampled_from(["GET", "PUT"]),
    key=text,
    token=st.none() | text,
    moment=st.integers(10**12, 4 * 10**12),
    seconds=st.integers(1, 604800),
    query=st.dictionaries(st.sampled_from(["versionId", "x-amz-meta-a", "a", "a-b"]), text),
    headers=st.dictionaries(st.sampled_from(["content-type", "x-amz-meta-b_c"]), header_value),
)
def test_a_url_equals_botocores(bucket_url, method, key, token, moment, seconds, query, headers):
    signer = Signer(bucket_url, "eu-west-1", Credentials("AKID", "se/cr+et", token), seconds)
    ours = signer.url(method, key, now=moment, seconds=seconds, query=query, headers=headers)

    request = AWSRequest(method, f"{bucket_url}{quote(key)}?{urlencode(query)}", headers)
    auth = S3SigV4QueryAuth(BotoCredentials("AKID", "se/cr+et", token), "s3", "eu-west-1", seconds)
    now = datetime.fromtimestamp(moment // 1000, UTC)
    with mock.patch("botocore.auth.get_current_datetime", return_value=now):
        auth.add_auth(request)
    assert parts(ours) == parts(request.url)


@given(st.lists(st.from_regex(r"[0-9]{5}", fullmatch=True), max_size=5))
def test_a_batch_is_its_urls_taken_apart(endings):
    signer = Signer("https://b.example/", "eu-west-1", Credentials("AKID", "secret"), 60)
    terms = {"now": 10**12, "seconds": 60, "headers": {"x-amz-meta-chunks": "5"}}
    head, tail, signatures = signer.batch("PUT", "a/b/", endings, **terms)
    assert [
        f"{head}a/b/{ending}?{tail}&X-Amz-Signature={signature}"
        for ending, signature in zip(endings, signatures, strict=True)
    ] == [signer.url("PUT", f"a/b/{ending}", **terms) for ending in endings]
