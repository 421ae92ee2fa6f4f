"""Putting advised moves, and their reasons, into words."""
