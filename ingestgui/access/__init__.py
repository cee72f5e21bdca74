"""Uses of a package: browsing, querying, restoring, and cutting it down. None changes its payload."""
