"""Many cases, each a change to one base case."""
