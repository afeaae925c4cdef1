from docs.generate_limits import END, PAGE, START, refreshed
from tests.processors.desk import bundled


def test_the_page_is_up_to_date():
    page = PAGE.read_text(encoding="utf-8")
    assert page == refreshed(page), "run: python docs/generate_limits.py"


def test_the_tables_give_every_limit_and_clause():
    tables = refreshed(START + END)
    for mandate in bundled().values():
        for limit in mandate.limits.values():
            assert any(f"`{limit.id}`" in line and limit.clause in line for line in tables.splitlines()), limit.id
        for item in mandate.unchecked:
            assert f"{item.clause} | {item.what.en}" in tables
