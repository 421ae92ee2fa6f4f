"""Sentences about cases, conflicts, deadlines and calls."""
