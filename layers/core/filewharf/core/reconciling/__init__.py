"""Comparing the table with the bucket, for what every retry and backstop has missed."""
