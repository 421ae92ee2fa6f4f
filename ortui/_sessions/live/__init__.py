"""A day on the wall clock, recorded in its journal."""
