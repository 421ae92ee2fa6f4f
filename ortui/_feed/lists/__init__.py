"""Re-exported case lists: matching their rows to known cases, and merging them."""
