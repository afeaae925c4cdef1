"""One report as one file, for the service to hand out. It is made in a process of its own."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from streams.config.settings import Settings
from streams.errors import UserError
from streams.report.selection import Period, Selection


@dataclass(frozen=True)
class Order:
    of: date | Period | None  # None is the business date
    selection: Selection
    language: str
    notices: bool


def make(order: Order, client: Settings, folder: Path) -> Path:
    """`client` has the service's address and the caller's token."""
    # Here, so that the service itself never loads the code that writes workbooks.
    from streams.report.filing import file_report
    from streams.report.from_service import Service

    try:
        record = Service(client).read(order.of, order.selection)
        paths, _ = file_report(folder, record, order.language, order.selection.names)
    except UserError as error:
        # The service passes its own refusal on in its own words.
        raise type(error)(re.sub(r"^the service at \S+ answered \d+: ", "", str(error))) from None
    if not order.notices:
        return paths[0]
    with ZipFile(packed := paths[0].with_suffix(".zip"), "w", ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.relative_to(folder))
    return packed
