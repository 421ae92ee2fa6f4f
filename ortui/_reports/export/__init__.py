"""Writing a day as CSV, a workbook, HTML or text."""
