"""Numbers and units: as people type them, and as engineers read them."""
