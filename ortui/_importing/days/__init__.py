"""Building days, with their rooms and cases, from a log's parsed rows."""
