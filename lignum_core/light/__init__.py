"""Light: where it comes from, and how much of it each leaf gets."""
