"""Results, tables, summaries and plots: the entry points for data."""
