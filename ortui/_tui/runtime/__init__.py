"""The terminal, the themes, and all that touches Textual's internals."""
