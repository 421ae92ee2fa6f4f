"""The board on a past day, and the pages that only it opens."""
