"""CSV files and workbooks, from cells to tables."""
