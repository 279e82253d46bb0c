"""A result as text, JSON and CSV."""
