"""A fit, a frame or a matrix, checked and turned into a factored sample."""
