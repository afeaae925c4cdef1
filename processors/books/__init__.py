"""What does the fund hold and owe?"""
