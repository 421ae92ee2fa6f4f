"""Predicting durations, sampling possible futures, and playing plans out in them."""
