"""Why a message did not arrive. The class says what to do about it."""


class DeliveryFailed(Exception):
    """Try again. The text holds only our own words and numbers: a URL is a secret, and an answer may repeat it."""

    def __init__(self, reason: str, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.wait = wait  # the least pause that the receiver asks for


class Refused(DeliveryFailed):
    """It will not heal: the room, the robot or the account is gone or wrong."""


class ContentRefused(Refused):
    """The receiver is well, but will not take something in this message."""


class PartlyRefused(Refused):
    """Some of its addressees have it, so trying again would repeat it."""


UNTRUSTED = "its certificate is not trusted: it must be in date, name the host, and come from a `ca_file` authority"
