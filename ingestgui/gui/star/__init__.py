"""The dialog in which the archivist corrects a star model and makes its package."""
