"""Rules and penalties as Polars expressions over many schedules at once."""
