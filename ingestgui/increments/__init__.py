"""Several packages of one source: merging a chain of increments, and comparing two packages."""
