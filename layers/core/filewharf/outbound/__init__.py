"""The adapter for calls to users' addresses. It is the same on AWS and on a laptop."""
