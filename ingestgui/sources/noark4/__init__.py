"""A Noark 4 extraction: an index, one or more XML files for each table, two reports, and the documents."""
