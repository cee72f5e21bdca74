"""Signing a package, its signatures, and the trusted certificates."""
