"""Parsing single cells: dates, times, durations and words."""
