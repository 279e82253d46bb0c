"""Loads as users describe them, and each one's share of a harmonic."""
