"""A project's files: one set, whichever API uploaded them."""
