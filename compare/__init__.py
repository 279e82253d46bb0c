"""Cross-check one case by every method that applies."""
