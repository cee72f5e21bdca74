"""Single rows: their checksums, and how those of two states of a table are matched, in bounded memory."""
