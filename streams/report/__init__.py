"""What is filed? A supervision workbook of a day, month or quarter, and a notice to the manager for each breach."""
