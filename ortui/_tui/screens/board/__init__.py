"""What the live and replay boards share: the Gantt, its panels, and the what-if page."""
