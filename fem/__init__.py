"""Finite elements for shells of revolution and rings."""
