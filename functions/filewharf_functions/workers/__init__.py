"""Functions that queues, the table's stream and schedules start."""
