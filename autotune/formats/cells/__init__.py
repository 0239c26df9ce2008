"""From text, a workbook, Parquet or a DataFrame to a table of cells, for every table that is read."""
