"""Input that is nearly right, which reaches deeper into a parser than noise does."""

from hypothesis import strategies as st


@st.composite
def mutated(draw, original, pieces):
    """Text or bytes with up to three spans replaced by `pieces`, and never as it was."""
    value = original
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(value)))
        value = value[:start] + draw(pieces) + value[start + draw(st.integers(0, 4)) :]
    return value if value != original else value[:-1]


def fragments(*tokens):
    """The tokens that mean something to a parser, and any other short text."""
    return st.one_of(st.sampled_from(tokens), st.text(max_size=2))
