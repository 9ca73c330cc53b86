"""From fitted models, DataFrames and matrices to reportable results."""
