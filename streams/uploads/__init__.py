"""What would an uploaded file do? It is read, held against the live books, and kept until someone confirms it."""
