"""Finds the alert for whose sake a receiver refuses a whole message, by sending fewer at a time."""

ANY_NUMBER = 2**20
_MOST_SINGLED_OUT = 10


class Sieve:
    def __init__(self) -> None:
        self.most = ANY_NUMBER  # items in the next message
        self._suspects = 0  # The fault is among this many of the next items.
        self._singled_out = 0  # since a message was last taken

    def taken(self, items: int) -> None:
        self._suspects, self._singled_out = max(self._suspects - items, 0), 0
        self.most = (self._suspects + 1) // 2 or ANY_NUMBER

    def splits(self, items: int, has_bare_form: bool) -> bool:
        """Call it when a message is refused. True if its items are to be tried again, fewer at a time."""
        if has_bare_form and self._singled_out >= _MOST_SINGLED_OUT:
            # It objects to what they all share, such as the link. One by one, a storm would take hours.
            self.most = ANY_NUMBER
            return False
        if items > 1:
            self.most, self._suspects = (items + 1) // 2, items
            return True
        # The next goes alone too, in case all are refused.
        self.most, self._suspects = 1, 0
        self._singled_out += 1
        return False
