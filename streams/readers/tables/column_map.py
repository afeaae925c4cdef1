"""The user's own map of unusual headers and values."""

from pathlib import Path

import msgspec
import yaml

from processors.errors import quoted
from streams.errors import UserError
from streams.readers import cells
from streams.readers.record import ColumnMap
from streams.readers.tables.columns import HEADERS, IGNORE, field_named, is_own_name
from streams.readers.tables.words import folded
from streams.readers.text import read_text

_MAX_BYTES = 65536


def load_column_map(path: Path) -> ColumnMap:
    try:
        document = yaml.load(read_text(path, _MAX_BYTES), yaml.BaseLoader)  # Every value stays text.
        if isinstance(document, dict) and not document.keys() & {"columns", "values"}:
            document = {"columns": document}
        given = msgspec.convert(document, ColumnMap)
    except (yaml.YAMLError, msgspec.ValidationError, RecursionError) as error:
        cause = " ".join(str(error).split())
        raise UserError(f"{path}: a column map has lines such as `成交股份: quantity`: {cause}") from None
    columns = {folded(header): cells.text(target) for header, target in given.columns.items()}
    for target in columns.values():
        is_field = any(field_named(target, known) for known in HEADERS.values())
        if not (is_field or target == IGNORE or is_own_name(target)):
            raise UserError(f"{path}: {quoted(target)} is not a field, `attributes.NAME`, `ratings.AGENCY` or `ignore`")
    for name in given.values:
        if not any(name in known.values() for known in HEADERS.values()):
            raise UserError(f"{path}: values: {quoted(name)} is not a field")
    values = {name: {folded(word): usual for word, usual in pairs.items()} for name, pairs in given.values.items()}
    return ColumnMap(columns, values)
