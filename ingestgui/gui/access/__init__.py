"""Browsing, searching and querying a package."""
