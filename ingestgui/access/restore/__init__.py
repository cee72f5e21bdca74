"""Restores a package into SQLite, PostgreSQL or MySQL: `prepare` reports what would happen, and `run` does it."""
