"""A package on its way and in the archive: packed into one file, unpacked, and checked with all the others."""
