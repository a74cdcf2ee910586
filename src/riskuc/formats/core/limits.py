"""Stated limits on files: well above real use, and checked before the work that they bound."""

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 2_000_000
# Of a table that has a row for each.
MAX_RECORDS = 200_000
MAX_COLUMNS = 25_000
# Of one text table, or the values of one JSON document.
MAX_CELLS = 5_000_000
MAX_WORKBOOK_CELLS = 1_000_000
MAX_NESTING = 32
MAX_LISTED_FAULTS = 100
