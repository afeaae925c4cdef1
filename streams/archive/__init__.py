"""What did we see on that day, and what did we do? An SQL database that outlasts the journal."""
