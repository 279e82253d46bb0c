"""Design charts, and maps of where each formula can be trusted."""
