"""The benchmark suite: expected values, regression pins, and other people's solvers."""
