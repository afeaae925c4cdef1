"""Shows that the journal gives the alerts that were recorded."""
