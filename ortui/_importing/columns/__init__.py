"""Which column holds which field, judged by its words and its contents."""
