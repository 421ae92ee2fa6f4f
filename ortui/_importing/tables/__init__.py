"""From a file to named columns of text, wherever in it the table is."""
