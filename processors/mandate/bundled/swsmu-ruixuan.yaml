format: 1
id: swsmu-ruixuan
name: {zh: 申万菱信睿选, en: SWS MU Ruixuan (mixed)}
agreement: 托管协议
include: standard

fees: {management: 0.60%, custody: 0.20%, class_c_service: {rate: 0.40%, class: C}}
build_up: 6 months
cure: 10 trading days
side_pocket_cure: 20 trading days
stale_after: 3 trading days

sets:
  scope:
    - {in: bonds, not: {kind: [agency, broker_short_term, sme_private]}}
    - {kind: [ncd, abs, stock, bond_future, index_future, option]}

limits:
  scope: {clause: 三(一)}
  investment_pool: {clause: 三(一)}
  convertible_cap: {clause: 三(一), max: 20%}
  equity_cap: {clause: 三(二)(1), max: 50%}
  cash_floor: {clause: 三(二)(2), min: 5%}
  issuer_cap: {clause: 三(二)(3), max: 10%}
  manager_security_cap: {clause: 三(二)(4), max: 10%}
  abs_originator_cap: {clause: 三(二)(5), max: 10%}
  abs_total_cap: {clause: 三(二)(6), max: 20%}
  abs_tranche_cap: {clause: 三(二)(7), max: 10%}
  manager_abs_cap: {clause: 三(二)(8), max: 10%}
  abs_rating:
    clause: 三(二)(9)
    forbid: {of: abs, where: {rating: {below: BBB}}}
    cure: {after_rating_date: 3 months}
  share_bid: {clause: 三(二)(10)}
  repo_cap: {clause: 三(二)(11), max: 40%}
  repo_term: {clause: 三(二)(11), forbid: {of: repos, where: {term: {above: 1 year}}}}
  repo_rollover: {clause: 三(二)(11)}
  index_futures_long: {clause: 三(二)(12)1), max: 10%}
  futures_plus_securities: {clause: 三(二)(12)2), max: 95%}
  index_futures_short: {clause: 三(二)(12)3), max: 20%}
  equity_net_exposure: {clause: 三(二)(12)4), min: 0%, max: 50%}
  index_futures_turnover: {clause: 三(二)(12)5), max: 20%}
  bond_futures_long: {clause: 三(二)(12)6), max: 15%}
  bond_futures_short: {clause: 三(二)(12)7), max: 30%}
  bond_futures_turnover: {clause: 三(二)(12)8), max: 30%}
  option_premium_cap: {clause: 三(二)(13)1), max: 10%}
  option_cover: {clause: 三(二)(13)2), cure: 10 trading days}
  option_notional_cap: {clause: 三(二)(13)3), max: 20%}
  leverage_cap: {clause: 三(二)(14), max: 140%}
  manager_float_funds: {clause: 三(二)(15), max: 15%}
  manager_float_all: {clause: 三(二)(15), max: 30%}
  illiquid_cap: {clause: 三(二)(16), max: 15%}
  reverse_repo_collateral: {clause: 三(二)(17)}
  ncd_cap: {clause: 三(二)(18), max: 20%}
  related_party: {clause: 三(三)}
  counterparty_list: {clause: 三(四)}
  deposit_bank_list: {clause: 三(七)}
  overdraft:
    clause: 七(二)
    note: {zh: 须在交收前补足资金；时点见托管银行证券资金结算协议。, en: Make it good before settlement; the hour is in the custodian's settlement agreement.}
  nav_deviation: {clause: 八(三)4, below: 0.5%, warn_at: 0.25%}
  specified_assets: {clause: 八(四), below: 50%}
  holder_concentration: {clause: 十(二), below: 20%}
  oversell: {house: true}
  side_pocket_purchase: {house: true}
  stale_price: {house: true}
