"""Exact searches for better schedules: one room, and the whole day."""
