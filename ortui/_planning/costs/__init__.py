"""The array costs that the searches share: fast twins of the scorer."""
