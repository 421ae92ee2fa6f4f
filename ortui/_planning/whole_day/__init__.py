"""The whole day at once: local search, and the program that proves it."""
