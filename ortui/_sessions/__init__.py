"""A day open on the board, replayed or live."""
