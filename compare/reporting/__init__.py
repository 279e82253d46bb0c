"""Pages to hand in: the report of a case, and the report of a check."""
