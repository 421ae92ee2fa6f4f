"""The parts that screens are made of. They are given what to draw, and know no session."""
