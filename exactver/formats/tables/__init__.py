"""Spreadsheets: CSV, TSV and xlsx, in the shapes that people give them."""
