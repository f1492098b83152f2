"""Trees from other programs, and for them: reading, growing on, and writing."""
