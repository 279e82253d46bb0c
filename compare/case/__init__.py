"""Case files: their keys, how they are read, and what is wrong with them."""
