"""Writes xls files that calamine refuses."""

import struct


def unsorted(xls):
    """As JExcel leaves it: the workbook's entry in the directory has a longer name as its left sibling."""
    data = bytearray(xls)
    workbook = data.rindex("Workbook".encode("utf-16-le"))
    name, other = "\x05DocumentSummaryInformation\0".encode("utf-16-le"), workbook + 128
    data[other : other + 128] = name.ljust(64, b"\0") + struct.pack("<HBBiii36xiQ", len(name), 2, 0, -1, -1, -1, -2, 0)
    struct.pack_into("<i", data, workbook + 68, 2)
    return bytes(data)


def bare_xls(rows):
    """Excel 2's records, with no container and no code page."""

    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        place = struct.pack("<HH3x", row, column)
        if isinstance(value, str):
            return record(4, place + bytes([len(value.encode("gbk"))]) + value.encode("gbk"))
        return record(3, place + struct.pack("<d", value))

    cells = (
        cell(row, column, value) for row, line in enumerate(rows) for column, value in enumerate(line) if value != ""
    )
    return record(9, struct.pack("<HH", 2, 16)) + b"".join(cells) + record(10, b"")
