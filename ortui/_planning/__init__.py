"""Searches for better schedules: one room, the whole day, and advice over sampled futures."""
