"""What makes a folder a data folder: its format, its lock, and the address of the service that holds it."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

import msgspec

from streams.errors import UserError
from streams.transport.folder import log

FORMAT = 1
_LABEL, _LOCK = "fundwatch.json", "service.lock"
_LOCK_SECONDS = 2  # A service that has just been killed may take a moment to let go.


class _Versioned(msgspec.Struct):
    format: int


class Label(_Versioned):
    namespace: str
    http: str  # where the service listens, or last did


def label(folder: Path) -> Label:
    """Raises unless it is a data folder that this version can read."""
    file = folder / _LABEL
    try:
        data = file.read_bytes()
        if (found := msgspec.json.decode(data, type=_Versioned).format) > FORMAT:
            raise UserError(f"{folder} has format {found}, and this fundwatch reads formats up to {FORMAT}; upgrade it")
        read = msgspec.json.decode(data, type=Label)
    except (FileNotFoundError, NotADirectoryError):
        raise UserError(f"{folder} is not a data folder; `fundwatch run --data` makes one") from None
    except OSError as error:
        raise UserError(f"cannot read {file}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise UserError(f"{file} is damaged; restore it from a backup") from None
    if not (folder / log.FILE).is_file():
        raise UserError(f"{folder} has lost {log.FILE}; restore the folder from a backup")
    return read


@contextmanager
def occupied(folder: Path, namespace: str, http: str) -> Iterator[Label]:
    """Makes the folder if it is new, and keeps any other service out. `namespace` counts only for a new one."""
    with ExitStack() as stack:
        with writing_in(folder):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            if not any(folder.iterdir()):  # One that holds other things may be shared. Our files are private anyway.
                with suppress(PermissionError):  # such as a volume that another user owns
                    folder.chmod(0o700)
            lock, deadline = stack.enter_context((folder / _LOCK).open("ab")), time.monotonic() + _LOCK_SECONDS
            while not take(lock):
                if time.monotonic() > deadline:
                    raise UserError(f"another service is running on {folder}; stop it, or choose another folder")
                time.sleep(0.05)
            if (folder / _LABEL).exists():
                namespace = label(folder).namespace
            else:
                log.create(folder)
            ours = Label(FORMAT, namespace, http)
            write_whole(folder / _LABEL, msgspec.json.encode(ours) + b"\n")
            with suppress(PermissionError):
                _sync(folder.parent)
        yield ours


def archive_url(folder: Path) -> str:
    path = str(folder).replace("%", "%25").replace("?", "%3F")
    return f"sqlite:///{path}/archive.sqlite"


def is_occupied(folder: Path) -> bool:
    """A copy of a folder has the original's address in it, but not its lock."""
    with suppress(FileNotFoundError), (folder / _LOCK).open("rb") as lock:
        return not take(lock, fcntl.LOCK_SH)
    return False


def take(lock: IO[bytes], kind: int = fcntl.LOCK_EX) -> bool:
    """The lock lasts until every process that has this open file has closed it or died."""
    try:
        fcntl.flock(lock, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def writing_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise UserError(f"cannot keep data in {folder}: a file is in the folder's place") from None
    except OSError as error:
        raise UserError(f"cannot keep data in {folder}: {error.strerror}") from None


def write_whole(file: Path, data: bytes) -> None:
    """A reader, or a start after a power cut, finds the old file or the new."""
    with (draft := file.with_name(f"{file.name}.new")).open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
    _sync(file.parent)


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
