"""Projects and their keys, for the operator."""
