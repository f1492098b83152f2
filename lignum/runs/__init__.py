"""A run: what it grows from, what it gives back, and its folder."""
