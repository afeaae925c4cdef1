"""Writes one portfolio as valuation sheets of many layouts."""

import csv
import io
from dataclasses import dataclass
from decimal import Decimal as D

import openpyxl
import xlwt


@dataclass
class Row:
    path: tuple
    name: str
    value: D = None
    cost: D = None
    quantity: D = None
    price: D = None
    market: str = ""
    repeat: bool = False


# instrument, side: quantity, value with interest
POSITIONS = {
    ("600309.SH", None): (120_000, D("8053000.00")),
    ("000333.SZ", None): (30_000, D("2250000.07")),
    ("00700.HK", None): (10_000, D("4698123.45")),
    ("600001.SH", None): (1_000, D("0.00")),
    ("240210.IB", None): (500_000, D("52125000.00")),
    ("102480123.IB", None): (30_000, D("3027345.67")),
    ("019547.SH", None): (20_000, D("2040000.00")),
    ("XT0001", None): (1_000_000, D("1020000.00")),
    ("T2506.CFE", "short"): (5, D("5375000.00")),
    ("IF2506.CFE", "long"): (2, D("2340000.00")),
    ("10008888.SH", "long"): (10, D("12340.00")),
    ("10009999.SH", "short"): (4, D("2000.00")),
}


def _accounts(random, flat):
    rows, used = [], set()
    gains = random.choice(["repeat", "split", "none"] if flat else ["split", "none"])
    interest_apart, lot = random.random() < 0.5, random.choice([1, 1, 10, D("0.01"), 100])

    def heading(parent, name, code=None):
        while code is None or (*parent, code) in used:
            code = random.choice("0123456AC") + random.choice("12345678")
        used.add((*parent, code))
        rows.append(Row((*parent, code), name))
        return (*parent, code)

    def balance(parent, name, amount):
        heading(parent, name)
        rows[-1].value = rows[-1].cost = D(amount)

    def hold(top, title, code, market, name, quantity, price, value, cost, interest=None):
        group, value, cost = heading(top, title), D(value), D(cost)
        code = "H" + code if flat and market == "HG" else code
        shown = cost if gains == "split" else value
        rows.append(Row((*heading(group, "成本"), code), name, shown, cost, D(quantity), D(price), market))
        if gains != "none":
            path = (*heading(group, title + "估值增值", "99"), code)
            rows[-1].repeat = gains == "repeat"
            rows.append(Row(path, name, value - cost, value - cost, market=market))
        if interest:
            under = (
                heading(heading(receivable, "应收债券利息"), title) if interest_apart else heading(group, "应计利息")
            )
            rows.append(Row((*under, code), name, D(interest), D(interest), market=market))

    bank, receivable = heading((), "银行存款", "1002"), heading((), "应收利息", "1204")
    balance(bank, "活期存款", "6000000.01")
    term = heading(bank, "定期存款")
    balance(term, "本金", 5_000_000)
    balance(term, "应计利息", "1234.56")
    balance(receivable, "应收银行存款利息", "88.80")
    balance(heading((), "结算备付金", "1021"), "期货备付金", "-500.00")
    stocks, bonds = heading((), "股票投资", "1102"), heading((), "债券投资", "1103")
    hold(stocks, "上交所A股", "600309", "SH", "万华化学", 100_000, "68.53", 6_853_000, 7_000_000)
    hold(stocks, "上交所流通受限股票", "600309", "SH", "万华化学", 20_000, 60, 1_200_000, 1_000_000)
    hold(stocks, "深交所A股", "000333", "SZ", "美的集团", 30_000, 75, "2250000.07", 2_000_000)
    hold(stocks, "沪港通股票", "00700", "HG", "腾讯控股", 10_000, "509.5", "4698123.45", 4_000_000)
    hold(stocks, "上交所退市股票", "600001", "SH", "退市股", 1_000, 0, 0, 5_000)
    hold(stocks, "上交所已售股票", "600002", "SH", "已售出", 0, 10, 0, 0)
    hold(bonds, "银行间政策性金融债", "240210", "IB", "24国开10", 500_000 / D(lot), 103, 51_500_000, 51e6, 625_000)
    hold(bonds, "银行间中期票据", "102480123", "IB", "24示例MTN001", 30_000, "100.5", 3_015_000, 3e6, "12345.67")
    hold(bonds, "上交所国债", "019547", "SH", "16国债19", 20_000, 102, 2_040_000, 2_000_000)
    hold(heading((), "其他投资", "1109"), "信托计划", "XT0001", "", "某信托", 1_000_000, "1.02", 1_020_000, 1e6)
    balance(heading((), "买入返售金融资产", "1202"), "上交所质押式回购", 3_000_000)
    balance(heading((), "应收申购款", "1207"), "直销", 70_000)
    borrowed = heading(heading((), "卖出回购金融资产款", "2202"), "银行间质押式")
    balance(borrowed, "本金", 20_000_000)
    balance(borrowed, "应计利息", "3000.33")
    balance(heading((), "应付管理人报酬", "2206"), "管理费", 53_500)
    clearing, derivatives = heading((), "证券清算款", "3003"), heading((), "衍生工具", "3102")
    balance(clearing, "上海", 400_000)
    balance(clearing, "深圳", -900_000)
    for title, code, lots, price, value in (
        ("国债期货卖方", "T2506", 5, "107.5", -5_375_000),
        ("股指期货买方", "IF2506", 2, 3900, 2_340_000),
    ):
        group = heading(derivatives, title)
        rows.append(Row((*heading(group, "初始合约价值"), code), code, D(value), D(value), lots, D(price), "CFX"))
        rows.append(Row((*heading(group, "冲抵初始合约价值"), code), code, -D(value), -D(value), market="CFX"))
    hold(derivatives, "上交所期权买方", "10008888", "SH", "50ETF购", 10, "0.1234", 12_340, 10_000)
    hold(derivatives, "上交所期权卖方", "10009999", "SH", "50ETF沽", 4, "0.05", -2_000, -2_500)
    balance(derivatives, "收益互换", 777)
    balance(heading((), "实收基金", "4001"), "实收基金", 60_000_000)
    for row in sorted(rows, key=lambda row: -len(row.path)):
        if children := [each for each in rows if each.path[:-1] == row.path and not each.repeat]:
            row.value, row.cost = sum(each.value for each in children), sum(each.cost for each in children)
    return sorted(rows, key=lambda row: row.path)


def make_sheet(random):
    """The rows of cells, total assets and NAV."""
    flat = random.random() < 0.5
    rows = _accounts(random, flat)
    level = random.choice([1, 2])
    signed = [row.value for row in rows if row.path[0][0] == "3" and len(row.path) == level]
    owned, owed = (sum(row.value for row in rows if len(row.path) == 1 and row.path[0][0] == c) for c in "12")
    assets, nav = owned + sum(max(0, each) for each in signed), owned - owed + sum(signed)
    spell = random.choice([float, "{:,f}".format, "{:.14E}".format])
    blank, two_currencies = random.choice(["", " ", "0.0"]), not flat or random.random() < 0.2
    columns = ["数量", "单位成本", "成本", "市价" if flat else "行情", "市值", "市值占净值%", "估值增值", "币种"]
    random.shuffle(columns)
    columns = [*[""] * random.randrange(2), "科目代码", "科目名称", *columns]
    wide = ("成本", "市值") if two_currencies else ()

    def line(cells):
        found = []
        for name in columns:
            cell = cells.get(name, blank if name in ("数量", "成本", "市值") else "")
            if name in wide:
                found.append(spell(cell * 2) if isinstance(cell, D) else "")
            found.append(cell if isinstance(cell, str) else spell(D(cell)))
        return found

    merged = random.random() < 0.5
    sheet = [
        ["示例银行_示例基金_专用表"],
        [random.choice(["估值日期：20250327", "日期: 2025/3/27", "2025年3月27日"]), "", "打印日期：2025-03-28"],
        [cell for name in columns for cell in ([name, "" if merged else name] if name in wide else [name])],
    ]
    if wide:
        sheet.append([cell for name in columns for cell in (["原币", "本币"] if name in wide else [""])])
    for row in rows:
        code = "".join(row.path) if flat else f"{'.'.join(row.path)} {row.market}".strip()
        cells = {"科目代码": code, "科目名称": row.name, "数量": row.quantity, "成本": row.cost, "市值": row.value}
        cells |= {"市价": row.price, "行情": row.price}
        sheet.append(line({name: cell for name, cell in cells.items() if cell is not None}))
    colon, under = random.choice([":", "：", ""]), random.choice(["成本", "市值"])
    footer = {"资产类合计" if flat else "资产合计": assets, "负债合计": assets - nav, "基金资产净值": nav}
    footer |= {"A类基金资产净值": nav - 1000, "C类基金资产净值": D(1000), "昨日资产净值": D(70_000_000)}
    sheet += [line({"科目代码": label + colon, under: amount}) for label, amount in footer.items()]
    return [*sheet, ["C类基金单位净值" + colon, "1.019"], ["Total", "4400"]], assets, nav


def save(sheet, path):
    if path.suffix == ".csv":
        text = io.StringIO()
        csv.writer(text).writerows(sheet)
        path.write_bytes(text.getvalue().encode("gbk"))
    elif path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in sheet:
            book.active.append(row)
        book.save(path)
    else:
        book = xlwt.Workbook()
        page = book.add_sheet("估值表")
        for number, row in enumerate(sheet):
            for column, cell in enumerate(row):
                page.write(number, column, cell)
        book.save(str(path))
    return path
