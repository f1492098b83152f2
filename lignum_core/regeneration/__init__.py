"""Seed, and the seedlings that are too small to be trees."""
