"""How does the journal reach the archive? By books of its own, in a process of its own."""
