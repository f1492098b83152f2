"""Weather: from a file or the built-in generator to a season of half-hours for each year."""
