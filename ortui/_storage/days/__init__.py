"""A day on disk: its TOML file, its SQLite journal, and the folder of days."""
