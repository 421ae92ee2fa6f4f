"""A past day, stepped through and simulated from any decision on."""
