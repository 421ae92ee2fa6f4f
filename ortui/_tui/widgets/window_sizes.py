"""The sizes of window at which the layout changes, in columns and rows."""

WIDE, TALL = 130, 30
"""From these sizes on the stylesheet lays the panels out otherwise."""
SMALLEST = (40, 12)
