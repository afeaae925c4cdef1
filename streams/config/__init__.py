"""How is this process set up: its settings, mandates and holidays?"""
