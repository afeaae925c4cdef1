"""Who is told of an alert, and in what words? docs/alerts.md is the manual."""
