"""Frozen values: site, day, event and view, and what a case uses and when."""
