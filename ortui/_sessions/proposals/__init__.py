"""Changes on offer: a room's options, the advice and what-ifs, side by side."""
