"""Writes a package as a SIARD 2.2 file. Reading SIARD is the job of `sources.siard`."""
