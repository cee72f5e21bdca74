"""Tells links from files and folders. A package never holds one, and none is followed."""

import os
import stat


def is_link(status: os.stat_result) -> bool:
    """A symbolic link, or on Windows a junction."""
    return stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", 0) == 0xA0000003
