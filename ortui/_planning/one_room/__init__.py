"""The three options for one room."""
