"""Is it within, since when, and why?"""
