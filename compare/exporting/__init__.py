"""The same problem, written for another solver."""
