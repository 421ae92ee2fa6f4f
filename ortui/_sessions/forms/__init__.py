"""The forms that record events: their fields, and the event that each one makes."""
