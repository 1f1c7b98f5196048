"""How someone without a key gets at a file."""
