"""Any shell of revolution, described by tables of segments, supports and loads."""
