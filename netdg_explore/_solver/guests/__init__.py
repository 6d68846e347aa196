"""What the paper does not have. Each file lays out its own arrays and has its own kernels."""
