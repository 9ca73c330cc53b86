"""Fits, comparisons and the jackknife, on arrays only."""
