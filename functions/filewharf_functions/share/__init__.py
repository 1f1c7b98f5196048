"""What recipients call."""
