"""What do the limits add up, kept current?"""
