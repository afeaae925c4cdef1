"""What are money, days and kinds?"""
