"""What becomes of a table once it is computed: a journal's layout, plots and files."""
