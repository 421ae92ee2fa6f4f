"""Rules and penalties as NumPy arrays, shared by both searches. Tests hold them to the scorer."""
