"""Sanders-Koiter finite elements for one harmonic at a time. See docs/shell-element.md."""
