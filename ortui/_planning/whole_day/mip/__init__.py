"""The whole day as a mixed-integer program. Only `highs` loads the solver."""
