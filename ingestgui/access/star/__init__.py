"""Derives a package of stars: `survey` counts, `proposal` decides, `shaping` lays out, `build` writes."""
