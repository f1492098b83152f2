"""The offline page: frames of geometry and string, packed into one file with their scripts."""
