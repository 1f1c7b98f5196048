"""The core of filewharf, its ports, their AWS adapters and the plumbing of its functions."""
