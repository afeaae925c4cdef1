"""Lists where a fund's report differs from the wanted one."""

from decimal import Decimal

COVERED = {
    *("bond_futures_long", "bond_futures_short", "bond_futures_turnover", "bond_net_exposure", "index_futures_long"),
    *("futures_plus_securities", "index_futures_short", "equity_net_exposure", "index_futures_turnover", "repo_cap"),
    *("leverage_cap", "illiquid_cap", "cash_floor", "bond_floor", "rate_bond_floor", "equity_cap", "convertible_cap"),
    *("ncd_cap", "issuer_cap", "abs_originator_cap", "abs_total_cap", "abs_tranche_cap", "warrant_cap"),
    *("warrant_purchases", "sme_bond_cap", "sme_total_cap", "locked_issuer_cap", "locked_total_cap"),
    *("term_deposit_cap", "bank_cap", "manager_security_cap", "manager_abs_cap", "manager_warrant_cap"),
    *("manager_float_funds", "manager_float_all", "scope", "abs_rating", "repo_term", "oversell", "overdraft"),
    "reference_data",
}
EPISODE_KINDS = {"at_risk", "breach", "worsened", "overdue", "resolved"}
ALERT_KINDS = EPISODE_KINDS | {"warning", "unknown"}
AMOUNTS = {"nav", "prior_nav", "total_assets", "cash", "numerator", "denominator"}


def report_differences(wanted, got):
    yield from _field_differences(wanted["fund"], wanted, got)
    wanted_rows, got_rows = _covered_rows(wanted), _covered_rows(got)
    for key in sorted(wanted_rows.keys() | got_rows.keys(), key=str):
        where = f"{wanted['fund']} {key}"
        if key in wanted_rows and key in got_rows:
            yield from _field_differences(where, wanted_rows[key], got_rows[key])
        else:
            yield f"{where}: row {'missing' if key in wanted_rows else 'not expected'}"


def alert_differences(wanted, got):
    """Both count (fund, limit, group, kind)."""
    for key in sorted(wanted.keys() | got.keys(), key=str):
        if wanted[key] != got[key]:
            yield f"alert {key}: {got[key]} times, expected {wanted[key]}"


def _covered_rows(report):
    return {(row["limit"], row["group"]): row for row in report["limits"] if row["limit"] in COVERED}


def _field_differences(where, wanted, got):
    for name, value in wanted.items():
        if name != "limits" and _comparable(name, value) != _comparable(name, got.get(name)):
            yield f"{where}: {name} is {got.get(name)}, expected {value}"


def _comparable(name, value):
    return Decimal(value) if name in AMOUNTS and value is not None else value
