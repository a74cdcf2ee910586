"""The one table reader, for text, workbooks and DataFrames."""
