"""Reading a published matrix: bytes to lines, lines to a table, the table to a matrix."""
