"""Searching for the moves that are worth a phone call."""
