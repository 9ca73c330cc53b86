"""Power, precision, margin of error and shrinkage, on one search and one report."""
