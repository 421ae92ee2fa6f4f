"""The advice: `forecast` samples futures, `search` finds moves, and `explain` words them."""
