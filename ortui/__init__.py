"""Rescheduling operating rooms during the day."""
