"""The L-system language: reading, checking, rewriting and printing. It knows nothing of trees."""
