"""Tests a Noark 4 extraction as an archive does before it accepts one. `run.check_extraction` is the way in."""
