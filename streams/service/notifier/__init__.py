"""Which alerts has each receiver yet to get, and how do they reach it?"""
