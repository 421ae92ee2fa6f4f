"""Reading a table's recognised columns into rows of typed values."""
