"""Everything about spreadsheets: CSV, TSV, workbooks and data frames."""
