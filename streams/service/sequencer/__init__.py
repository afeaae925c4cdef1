"""Gives the input topics one order and writes it to the journal."""
