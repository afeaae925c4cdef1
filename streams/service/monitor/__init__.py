"""What do the journal's events do to each fund, and which alerts and results follow?"""
