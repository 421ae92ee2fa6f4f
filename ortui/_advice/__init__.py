"""Sampled futures: fitting durations, playing plans out, and advice."""
