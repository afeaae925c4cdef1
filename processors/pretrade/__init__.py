"""What would these deals do to the live book, and how large may they be?"""

from processors.pretrade.answer import LONG_AGO, Answer, check, read_deals, worst

__all__ = ["LONG_AGO", "Answer", "check", "read_deals", "worst"]
