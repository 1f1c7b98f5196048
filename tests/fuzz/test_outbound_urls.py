"""The rule for import and webhook URLs, as a pure function: nothing is looked up or contacted."""

import re
from ipaddress import IPv4Address, ip_network

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from filewharf.outbound.addresses import Target
from filewharf.ports.outbound import OutboundError
from tests.fuzz.effort import examples
from tests.fuzz.mutations import fragments, mutated

NOT_PUBLIC = ["0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16"]
NOT_PUBLIC += ["172.16.0.0/12", "192.168.0.0/16", "198.18.0.0/15", "224.0.0.0/3"]
FULL_WIDTH = str.maketrans("0123456789.", "０１２３４５６７８９。")
SPELLINGS = [
    str,
    int,
    lambda address: hex(int(address)),
    lambda address: ".".join(f"0{byte:o}" for byte in address.packed),
    lambda address: f"{address.packed[0]}.{int(address) % 2**24}",
    lambda address: str(address).translate(FULL_WIDTH),
    lambda address: f"{address}.",
    lambda address: f"{address}。",
    lambda address: f"[::ffff:{address}]",
    lambda address: f"[::{address}]",
    lambda address: f"[64:ff9b::{address}]",
    lambda address: f"[2002:{address.packed.hex(':', 2)}::]",
]


@examples(300)
@given(st.sampled_from(NOT_PUBLIC), st.integers(0, 2**29), st.sampled_from(SPELLINGS))
def test_an_address_that_is_not_public_is_refused_in_any_spelling(block, position, spell):
    network = ip_network(block)
    with pytest.raises(OutboundError, match="not a public address"):
        Target.of(f"http://{spell(IPv4Address(network[position % network.num_addresses]))}/", ())


@examples(800)
@given(
    st.sampled_from(["https://files.example:8443/a b?c=ü#d", "http://[2600::1]/"]).flatmap(
        lambda url: mutated(
            url,
            fragments("", "@", ":", ":0", "/", "\\", "[", "]", "%", ".", "。", "\r\n", "\0", "℀"),
        )
    )
)
@example("http://files.example\\.other.example/")
@example("http://。/")
def test_any_url_is_refused_or_fit_for_a_request_line(url):
    try:
        target = Target.of(url, ())
    except OutboundError:
        return
    assert re.fullmatch(r"[a-z0-9_.-]+|[0-9a-f:.]+", target.host)
    assert re.fullmatch(r"/[\x21-\x7e]*", target.path)
    assert 0 < target.port < 2**16
    assert not target.trusted


@examples(200)
@given(mutated("inside.example", fragments("@", ".", "a", "/", "#", "?", "\\")))
def test_only_the_very_host_in_the_settings_is_trusted(host):
    try:
        target = Target.of(f"http://{host}/", ["inside.example"])
    except OutboundError:
        return
    assert target.trusted == (target.host == "inside.example")


@pytest.mark.parametrize("url", ["http://files.example:0/", "http://files.example:65536/"])
def test_a_port_that_cannot_be_used_is_not_taken_for_the_default(url):
    with pytest.raises(OutboundError, match="not a valid URL"):
        Target.of(url, ())
