"""Names of companies and people, in the one form in which they are compared."""

import unicodedata
from functools import lru_cache

_LEGAL_FORMS = ("股份有限公司", "有限责任公司", "有限公司")
_FIVE_BANKS = {
    "中国工商银行": ("工商银行", "工行", "icbc"),
    "中国银行": ("中行", "boc"),
    "中国建设银行": ("建设银行", "建行", "ccb"),
    "中国农业银行": ("农业银行", "农行"),
    "交通银行": ("中国交通银行", "交行", "bocom"),
}
_BANK_OF = {short: bank for bank, shorts in _FIVE_BANKS.items() for short in shorts}


def folded(text: str) -> str:
    """After NFKC, with no spaces, invisible marks or case."""
    normal = unicodedata.normalize("NFKC", text).casefold()
    return "".join(c for c in normal if not c.isspace() and unicodedata.category(c) != "Cf")


@lru_cache(maxsize=1 << 16)
def name_key(name: str) -> str:
    key = folded(name)
    for form in _LEGAL_FORMS:
        if key.endswith(form) and key != form:
            key = key.removesuffix(form)
            break
    return _BANK_OF.get(key, key)
