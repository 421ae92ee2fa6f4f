"""Re-optimising the whole day: a local search for good schedules, and an exact one for proof."""
