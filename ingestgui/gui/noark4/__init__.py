"""The checks of a Noark 4 extraction in the window."""
