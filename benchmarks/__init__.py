"""Timings of the course against other tools and against its own budgets. They are not tests."""
