"""News from a hospital's record system, as lists or messages, turned into journal entries."""
