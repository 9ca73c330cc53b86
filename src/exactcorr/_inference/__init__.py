"""Intervals, tests and estimates from summary statistics, and the argument checks."""
