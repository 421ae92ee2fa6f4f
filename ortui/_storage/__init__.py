"""Reading and writing ortui's own files: days, sites, journals and settings."""
