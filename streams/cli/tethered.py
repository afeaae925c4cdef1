"""`fundwatch run` as the demo's child. It ends when its standard input closes, as it does however the demo dies."""

import os
import threading

from streams.cli import main


def _exit_with_parent() -> None:
    os.read(0, 1)
    # The demo's broker and Redis keep nothing, so there is no state worth an orderly stop.
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    main(prog_name="fundwatch")
