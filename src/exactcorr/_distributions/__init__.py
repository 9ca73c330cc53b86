"""The sampling laws as SciPy distributions."""
