format: 1
id: taikang-fengying
name: {zh: 泰康丰盈（债券，可投少量股票）, en: Taikang Fengying (bond with some equity)}
agreement: 托管协议
include: standard

fees: {management: 0.70%, custody: 0.20%, class_c_service: {rate: 0.30%, class: C}}
build_up: 6 months
# Reading: the agreement does not define its working day, so the official calendar is used.
cure: 10 working days
side_pocket_cure: 20 trading days
stale_after: 3 trading days
notice: {clause: 三(三), reply: 1 working day}
# Until the fund gives its own lists: five banks. Their other names are known, but ABC could be anyone elsewhere.
default_lists:
  counterparties: [中国工商银行, 中国银行, 中国建设银行, 中国农业银行, ABC, 交通银行]
  deposit_banks: [中国工商银行, 中国银行, 中国建设银行, 中国农业银行, ABC, 交通银行]

sets:
  scope: [bonds, mainland_stocks, {kind: [ncd, abs, warrant, bond_future]}]

limits:
  scope: {clause: 三(一)1}
  bond_floor: {clause: 三(一)2(2)1), min: 80%}
  equity_cap: {clause: 三(一)2(2)1), sum: [stocks, warrants], max: 20%}
  cash_floor: {clause: 三(一)2(2)2), min: 5%}
  issuer_cap: {clause: 三(一)2(2)3), max: 10%}
  manager_security_cap:
    clause: 三(一)2(2)4)
    max: 10%
    across: {vehicles: [open_fund, closed_fund], custodian: same}
  warrant_cap: {clause: 三(一)2(2)5), max: 3%}
  # Reading: item 8 repeats item 6, where other agreements cap one originator's ABS. As written there is no such cap.
  manager_warrant_cap:
    clause: 三(一)2(2)6)、8)
    max: 10%
    across: {vehicles: [open_fund, closed_fund], custodian: same}
  warrant_purchases: {clause: 三(一)2(2)7), max: 0.5%}
  abs_total_cap: {clause: 三(一)2(2)9), max: 20%}
  abs_tranche_cap: {clause: 三(一)2(2)10), max: 10%}
  manager_abs_cap:
    clause: 三(一)2(2)11)
    max: 10%
    across: {vehicles: [open_fund, closed_fund], custodian: same}
  abs_rating:
    clause: 三(一)2(2)12)
    forbid: {of: abs, where: {rating: {below: BBB}}}
    cure: {after_rating_date: 3 months}
  repo_cap: {clause: 三(一)2(2)13), sum: {of: interbank_repos, measure: principal}, over: nav, max: 40%}
  repo_term: {clause: 三(一)2(2)13), forbid: {of: repos, where: {term: {above: 1 year}}}}
  repo_rollover: {clause: 三(一)2(2)13)}
  sme_bond_cap: {clause: 三(一)2(2)14), max: 10%}
  sme_total_cap: {clause: 三(一)2(2)15), max: 20%}
  bond_futures_long: {clause: 三(一)2(2)16), max: 15%}
  bond_futures_short: {clause: 三(一)2(2)16), max: 30%}
  bond_futures_turnover: {clause: 三(一)2(2)16), max: 30%}
  bond_net_exposure: {clause: 三(一)2(2)16), min: 80%}
  leverage_cap: {clause: 三(一)2(2)17), max: 140%}
  locked_issuer_cap: {clause: 三(一)2(2)18), max: 2%}
  locked_total_cap: {clause: 三(一)2(2)18), max: 20%}
  manager_float_funds:
    clause: 三(一)2(2)19)
    max: 15%
    across: {vehicles: [open_fund], custodian: same}
  manager_float_all:
    clause: 三(一)2(2)19)
    max: 30%
    across: {vehicles: [open_fund, closed_fund, account], custodian: same}
  illiquid_cap: {clause: 三(一)2(2)20), max: 15%}
  counterparty_list: {clause: 三(一)4}
  deposit_bank_list: {clause: 三(一)5}
  oversell: {clause: 七(二)2}
  overdraft:
    clause: 七(二)2
    note: {zh: 须在 T+1 日 10:00 前补足资金。, en: Make it good by 10:00 on the next trading day.}
  side_pocket_purchase: {house: true}
  stale_price: {house: true}

unchecked:
  - clause: 三(一)2(3)
    what:
      zh: 可预见规模大幅变动时提前两个工作日函告托管人
      en: Two working days' notice of a large, foreseeable change in size
    why:
      zh: 属函件往来，不在账簿中。
      en: It is a letter, outside the book.
  - clause: 三(一)3
    what:
      zh: 承销、违规贷款或担保、无限责任投资、向管理人或托管人出资等禁止行为
      en: Prohibited acts, such as underwriting, improper loans or guarantees, unlimited liability, and funding the manager or custodian
    why:
      zh: 账簿无法反映这些行为；持有其他基金由“超出投资范围”一项检查。
      en: The book does not show them. Holding another fund is caught by scope.
  - clause: 三(一)4(3)
    what:
      zh: 交易对手的资信控制
      en: Control of counterparties' credit
    why:
      zh: 须人工判断；仅检查名单和结算方式。
      en: It takes judgement. Only the list and the settlement method are checked.
  - clause: 三(一)6
    what:
      zh: 投资流通受限证券前的制度、预案和书面材料
      en: Policies, plans and papers due before buying locked securities
    why:
      zh: 属文件往来，不在账簿中。
      en: They are documents, outside the book.
  - clause: 三(二)
    what:
      zh: 复核收益分配、信息披露和业绩数据
      en: Review of distributions, disclosures and performance figures
    why:
      zh: 须审阅文件。
      en: It means reading documents.
