"""In what order did the inputs come, and to which partition of the journal does each go?"""
