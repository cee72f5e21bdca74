"""Merging and comparing packages."""
