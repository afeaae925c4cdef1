"""The day's supervision report: a workbook to file, and a notice to the manager for each breach."""
