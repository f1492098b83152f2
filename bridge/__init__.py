"""Between the L-string and the LIGNUM tree: the species file, and the loop that grows it."""
