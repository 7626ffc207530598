"""The ledger, which is the only truth, and the two indexes derived from it."""
