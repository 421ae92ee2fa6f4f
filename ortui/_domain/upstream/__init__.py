"""What the hospital's record system said of a day, and whether two cases are one."""
