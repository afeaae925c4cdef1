format: 1
id: taikang-fengying
name: {zh: 泰康丰盈（债券，可投少量股票）, en: Taikang Fengying (bond with some equity)}
agreement: 托管协议
include: [standard, standard-duties]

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

instructions:
  sender: {clause: 六(一)}
  powers: {clause: 六(三)}
  incomplete: {clause: 六(二)}
  mismatch: {clause: 六(二)}
  limit: {clause: 六(五)}
  limit_unknown: {house: true}
  no_authority: {house: true}
  past_date: {house: true}
  duplicate: {house: true}
  cash: {clause: 六(三)}
  no_balance: {clause: 六(三)}
  short_notice: {clause: 六(三), notice: 2 hours}

duties:
  instruction: {clause: 六(四)}
  execution: {clause: 六(三)}
  authority_original: {clause: 六(七), due: 3 days}
  authority_notice: {clause: 六(七), notice: 1 trading day}
  wrong_payment: {house: true}
  funding: {clause: 七(二)2, by: "10:00"}
  net_receipt: {clause: 七(四)3, by: "15:00"}
  net_payment: {clause: 七(四)3, by: "15:00"}
  flow_lag:
    clause: 七(四)3
    due: 3 trading days
    cases:
      - {when: {direction: subscription, channel: [agency, direct]}, due: 2 trading days}
  cash_check: {clause: 七(三)}
  position_check: {clause: 七(三), starts: week}
  cash_difference: {clause: 七(三)}
  position_difference: {clause: 七(三)}
  fee_payment:
    clause: 十一(七)
    due: 2 working days
    cases:
      - {when: {fee: class_c_service}, due: 5 working days}
  fee_accrual: {clause: 十一(七)}
  distribution_payment: {clause: 九(二)}
  # Reading: the agreement does not state par, which is taken as one yuan.
  distribution_par: {clause: 九(一)2, min: 1.00}
  distribution_delay: {clause: 九(二), due: 15 working days}
  nav_review: {clause: 八(一)1}
  class_nav_error: {clause: 八(一)1}
  monthly_report: {clause: 八(五), due: 5 working days}
  quarterly_report: {clause: 八(五), due: 15 working days, min_age: none}
  interim_report: {clause: 八(五), due: 2 months, min_age: none}
  annual_report: {clause: 八(五), due: 3 months, min_age: none}
  report_draft:
    clause: 八(五)
    due: 7 working days
    cases:
      - {when: {period: half}, due: 1 month}
      - {when: {period: year}, due: [1 month, 15 days]}
  report_review:
    clause: 八(五)
    due: 7 working days
    cases:
      - {when: {period: month}, due: 3 working days}
      - {when: {period: half}, due: 1 month}
      - {when: {period: year}, due: [1 month, 15 days]}
  # Reading: no time is given for the register of 30 June, so it takes that of 31 December.
  holder_register: {clause: 十二, due: 10 working days}
  notice_reply: {clause: 三(三), due: 1 working day}
  authority_reply: {clause: 六(一)、(七), due: 0 days}
  list_reply: {clause: 三(一)4, due: 0 days}
  papers_reply: {clause: 三(一)6, due: 1 working day}
  contract_original: {clause: 五(八), due: 5 working days}
  prospectus_update: {clause: 八(五), due: 3 working days}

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
      zh: 属文件往来，不在账簿中；启用托管事项后，检查托管人确认的期限。
      en: They are documents, outside the book. With duties on, the custodian's reply has a deadline.
  - clause: 三(二)
    what:
      zh: 复核收益分配方案、信息披露和业绩数据的内容
      en: Review of what distribution plans, disclosures and performance figures say
    why:
      zh: 须审阅文件；启用托管事项后，检查分红的数额、付款和报告的期限。
      en: It means reading documents. With duties on, a distribution's figures and payment and the reports' deadlines are checked.
