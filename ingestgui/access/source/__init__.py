"""A package as a source, from which a smaller one can be exported."""
