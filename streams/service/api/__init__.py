"""What may a caller read, check and record over HTTP?"""
