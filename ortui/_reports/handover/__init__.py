"""The page for the next coordinator: what it says, as styled lines and as HTML."""
