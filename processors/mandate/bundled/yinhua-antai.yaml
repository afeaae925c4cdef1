format: 1
id: yinhua-antai
name: {zh: 银华安泰, en: Yinhua Antai (bond)}
agreement: 托管协议及其附件
include: standard

# The agreement states no other fee.
fees: {custody: 0.05%}
build_up: 6 months
cure: 10 trading days
side_pocket_cure: 20 trading days
stale_after: 3 trading days
default_lists: {deposit_banks: unknown}

sets:
  scope:
    - {in: bonds, not: {kind: [broker_short_term, sme_private, convertible, exchangeable]}}
    - {kind: [ncd, abs, bond_future]}

limits:
  scope: {clause: 三(一)1}
  investment_pool: {clause: 三(一)}
  bond_floor: {clause: 三(一)2(1), min: 80%}
  cash_floor: {clause: 三(一)2(2), min: 5%}
  issuer_cap: {clause: 三(一)2(3), max: 10%}
  manager_security_cap: {clause: 三(一)2(4), max: 10%}
  abs_originator_cap: {clause: 三(一)2(5), max: 10%}
  abs_total_cap: {clause: 三(一)2(6), max: 20%}
  abs_tranche_cap: {clause: 三(一)2(7), max: 10%}
  manager_abs_cap: {clause: 三(一)2(8), max: 10%}
  illiquid_cap: {clause: 三(一)2(9), max: 15%}
  reverse_repo_collateral: {clause: 三(一)2(10)}
  leverage_cap: {clause: 三(一)2(11), max: 140%}
  bond_futures_long: {clause: 三(一)2(12)1), max: 15%}
  bond_futures_short: {clause: 三(一)2(12)2), max: 30%}
  bond_futures_turnover: {clause: 三(一)2(12)3), max: 30%}
  bond_net_exposure: {clause: 三(一)2(12)4), min: 80%}
  related_party: {clause: 三(一)4}
  deposit_bank_list: {clause: 三(二)}
  # Reading: the cure of both deposit limits runs from a written notice, taken as sent at once.
  term_deposit_cap: {clause: 三(二)1, max: 30%, cure: 10 working days}
  bank_cap:
    clause: 三(二)1
    max: 5%
    cases:
      - {when: {group: {issuer.custodian_qualified: true}}, max: 20%}
    cure: 10 working days
  counterparty_list: {clause: 三(四)}
  oversell: {clause: 附件}
  overdraft:
    clause: 附件第十四条
    note:
      zh: 须在 T+1 日 11:00 前补足资金；托管人采用差异化最低备付金的，为 8:30 前。
      en: Make it good by 11:00 on the next trading day, or by 08:30 if the custodian's minimum reserve is tiered.
  pledge_leverage:
    clause: 附件第二十三条(一)
    max: 80%
    cases:
      - when:
          amount: {from: pledges, of: rate_bonds, measure: face}
          over: {from: pledges, measure: face}
          above: 80%
        max: 90%
    days_running: {breach: 5}
    cure: 5 trading days
  pledge_rating_concentration:
    clause: 附件第二十三条(二)
    max: 10%
    days_running: {breach: 5}
    cure: 5 trading days
  pledge_issuer_concentration:
    clause: 附件第二十三条(三)
    max: 50%
    cases:
      - {when: {amount: last_month_borrowing, at_least: 200000000}, max: 30%}
    days_running: {breach: 5}
    cure: 5 trading days
  pledge_shortfall:
    clause: 附件第二十一条、第二十三条(五)
    max: 100%
    escalate_on_day: 2
    note: {zh: 须补券，或在 T+1 日 11:00 前提交现金担保品。, en: "Pledge more bonds, or post cash by 11:00 on the next trading day."}
  side_pocket_purchase: {house: true}
  stale_price: {house: true}
