"""A slow, plain calculation of the custodian's duties, on the books of the oracle for limits."""
