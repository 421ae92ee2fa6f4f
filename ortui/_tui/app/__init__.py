"""What the screens share: the open day, the table of keys, and the background work."""
