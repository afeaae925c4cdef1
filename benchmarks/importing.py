"""Time and peak memory of `fundwatch import` on trade files and statements: python -m benchmarks.importing"""

import csv
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

SIZES = (10_000, 100_000)


def rows(count: int) -> Iterator[list[object]]:
    yield [
        "成交日期",
        "成交时间",
        "基金编号",
        "证券代码",
        "委托方向",
        "成交数量",
        "成交价格",
        "成交金额",
        "佣金",
        "印花税",
    ]
    for number in range(count):
        clock = f"{10 + number // 3600 % 5}:{number // 60 % 60:02}:{number % 60:02}"
        quantity, fen = 100 * (1 + number % 97), 1000 + number % 4999
        side = "买入" if number % 3 else "卖出"
        yield [
            "2025/3/28",
            clock,
            "000123",
            600000 + number % 900,
            side,
            quantity,
            fen / 100,
            quantity * fen // 100,
            5,
            1,
        ]


def statement(count: int) -> Iterator[list[object]]:
    """With running balances of cash and of each holding. Every tenth row is a dividend."""
    yield ["成交日期", "业务名称", "证券代码", "成交数量", "成交价格", "佣金", "发生金额", "资金余额", "股份余额"]
    balance, held = 10**12, Counter[int]()
    for number in range(count):
        code, quantity, price = 600000 + number % 901, 100 * (1 + number % 97), 10 + number % 49
        if number % 10:
            figures, cash = ["证券买入", code, quantity, price, 5], -quantity * price - 5
            held[code] += quantity
        else:
            figures, cash = ["股息入账", code, 0, 0, 0], quantity
        balance += cash
        yield [20250303 + number * 5 // count, *figures, cash, balance, held[code]]


def write(path: Path, count: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", encoding="gbk", newline="") as file:
            csv.writer(file).writerows(statement(count) if path.stem == "statement" else rows(count))
        return
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows(count)):
            sheet.write_row(number, 0, row)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in ("trades.csv", "trades.xlsx", "statement.csv"):
            for count in SIZES:
                path = Path(folder, name)
                write(path, count)
                command = [sys.executable, "-m", "streams.cli", "import", str(path), "--fund", "000123"]
                process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
                events = sum(1 for _ in process.stdout or ())
                _, status, usage = os.wait4(process.pid, 0)
                if status or events != count:
                    sys.exit(f"{name}: {events:,} events from {count:,} rows")
                seconds = usage.ru_utime + usage.ru_stime
                print(f"{name:14}{count:8,} rows {seconds:6.1f} s of CPU {usage.ru_maxrss / 1024:6.0f} MiB")


if __name__ == "__main__":
    main()
