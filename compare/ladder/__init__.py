"""One case solved by methods that each drop an assumption, and the gaps between them."""
