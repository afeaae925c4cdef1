"""A slow, plain calculation of the books and limits, sharing no code with the product that it checks."""
