"""The site file, and the TOML tables that it shares with day files."""
