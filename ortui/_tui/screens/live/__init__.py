"""The board on the wall clock, and the pages that only it opens."""
