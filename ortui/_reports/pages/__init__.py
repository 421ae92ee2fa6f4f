"""Whole reports and tables as styled lines, for the commands and the board."""
