"""Published formulae and exact solutions for thin shells."""
