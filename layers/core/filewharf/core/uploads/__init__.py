"""The one upload state machine, behind every API."""
