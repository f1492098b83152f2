"""The built-in species and classic L-systems, as text files."""
