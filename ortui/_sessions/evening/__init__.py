"""The end of the day: rooms against teams, and what to do with each last case."""
