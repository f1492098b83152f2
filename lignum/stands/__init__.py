"""Stands as users state them and get them back: options, files and tables."""
