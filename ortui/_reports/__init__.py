"""Schedules put into words, tables and charts, for the board and the command line alike."""
