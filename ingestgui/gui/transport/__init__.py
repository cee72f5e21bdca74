"""Dialogs for packing, unpacking, keys and the holdings."""
