"""SIARD files as a source."""
