import random
import re

import pytest

from processors.values.capitals import amount

DIGITS = "零壹贰叁肆伍陆柒捌玖"


def in_words(fen):
    """Digit by digit, with the runs of zeros then struck out."""
    units = ["分", "角", *(unit or group for group in "元万亿万" for unit in ("", "拾", "佰", "仟"))]
    words = "".join(DIGITS[int(digit)] + unit for digit, unit in reversed(list(zip(str(fen)[::-1], units))))  # noqa: B905
    words = re.sub("零+", "零", re.sub("零[拾佰仟角分]", "零", words))
    return re.sub("零([万亿元])", r"\1", words).replace("亿万", "亿").rstrip("零")


def test_any_amount_is_read_back_from_its_words():
    choose = random.Random(15)
    for _ in range(2000):
        fen = int("".join(choose.choice("0000123456789") for _ in range(choose.randint(1, 17)))) or 1
        assert amount(in_words(fen)) == fen, in_words(fen)


@pytest.mark.parametrize(
    ("words", "fen"),
    [
        ("人民币（大写）：壹仟肆佰零玖元伍角整", 140_950),
        ("壹拾万柒仟元零伍角叁分", 10_700_053),
        ("壹拾万零柒仟元伍角叁分", 10_700_053),
        ("拾万圆正", 10_000_000),
        (" 貳億 陸萬圓整", 20_006_000_000),
        ("零元伍分", 5),
        ("壹佰贰元", 10_200),
        *(
            (words, None)
            for words in ("", "整", "100000元", "壹拾万", "壹壹元", "万元", "壹万壹万元", "壹拾壹佰元", "壹元伍")
        ),
    ],
)
def test_spellings(words, fen):
    assert amount(words) == fen
