"""A file for each format of tree."""
