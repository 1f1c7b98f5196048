"""What a project needs that none of the five APIs has a call for."""
