"""A day's schedule at one moment: each room's queue, resources, and the start rule."""
