"""Pages of a view. DuckDB works out which rows it has, and in what order; the cells come from the CSV files."""
