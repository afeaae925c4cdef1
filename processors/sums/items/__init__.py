"""How do the limits see a ledger? As items: things with facts to select on and amounts to sum."""
