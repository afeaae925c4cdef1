"""The HTTP API: its routes, and who may use them."""
