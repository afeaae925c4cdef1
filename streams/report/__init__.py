"""What is filed for the day? A supervision workbook, and a notice to the manager for each breach."""
