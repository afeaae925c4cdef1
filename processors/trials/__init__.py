"""What would these deals do to the live book, and how large may they be?"""
