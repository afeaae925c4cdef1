format: 1
id: swsmu-jingli
name: {zh: 申万菱信安泰景利（纯债）, en: SWS MU Antai Jingli (pure bond)}
agreement: 托管协议
include: [standard, standard-duties]

fees: {management: 0.30%, custody: 0.10%, class_c_service: {rate: 0.20%, class: C}}
build_up: 6 months
cure: 10 trading days
side_pocket_cure: 20 trading days
stale_after: 3 trading days
# Reading: the agreement asks for a prompt reply and sets no date, so the notice asks for the next working day.
notice: {clause: 三(三), reply: 1 working day}

sets:
  scope:
    - {in: bonds, not: {kind: [subordinated, broker_short_term, sme_private, convertible, exchangeable]}}
    - {kind: [ncd, abs, bond_future]}

limits:
  scope: {clause: 三(一)1}
  bond_floor: {clause: 三(一)2(1), min: 80%}
  cash_floor: {clause: 三(一)2(2), min: 5%}
  issuer_cap: {clause: 三(一)2(3), max: 10%}
  manager_security_cap: {clause: 三(一)2(4), max: 10%}
  abs_originator_cap: {clause: 三(一)2(5), max: 10%}
  abs_total_cap: {clause: 三(一)2(6), max: 20%}
  abs_tranche_cap: {clause: 三(一)2(7), max: 10%}
  manager_abs_cap: {clause: 三(一)2(8), max: 10%}
  repo_cap: {clause: 三(一)2(9), sum: {of: interbank_repos, measure: principal}, over: nav, max: 40%}
  repo_term: {clause: 三(一)2(9), forbid: {of: interbank_repos, where: {term: {above: 1 year}}}}
  repo_rollover: {clause: 三(一)2(9)}
  leverage_cap: {clause: 三(一)2(10), max: 140%}
  bond_futures_long: {clause: 三(一)2(11)1), max: 15%}
  bond_futures_short: {clause: 三(一)2(11)2), max: 30%}
  bond_futures_turnover: {clause: 三(一)2(11)3), max: 30%}
  bond_net_exposure: {clause: 三(一)2(11)4), min: 80%}
  illiquid_cap: {clause: 三(一)2(12), max: 15%}
  reverse_repo_collateral: {clause: 三(一)2(13)}
  related_party: {clause: 三(一)2}
  side_pocket_purchase: {clause: 三(六)}
  oversell: {clause: 七(二)}
  overdraft:
    clause: 七(二)
    note: {zh: 须在 T+1 日 12:00 前补足资金。, en: Make it good by 12:00 on the next trading day.}
  nav_deviation: {clause: 八(一)5, below: 0.5%, warn_at: 0.25%}
  stale_price: {house: true}

instructions:
  sender: {clause: 六(一)}
  powers: {clause: 六(三)1}
  # Reading: the agreement lists no elements, so the usual four are asked for.
  incomplete: {clause: 六(三)3}
  mismatch: {clause: 六(三)3}
  limit: {clause: 六(五)}
  limit_unknown: {house: true}
  no_authority: {house: true}
  past_date: {house: true}
  duplicate: {house: true}
  cash: {clause: 六(五)}
  no_balance: {clause: 六(五)}
  cut_off:
    clause: 六(三)5
    by: "15:00"
    cases:
      - {when: {kind: t0}, by: "14:00", clause: 七(二)5}
  short_notice: {clause: 七(二)5, notice: 2 working hours}

duties:
  instruction: {clause: 六(四)}
  execution: {clause: 六(三)3}
  authority_notice: {clause: 六(七), notice: 1 working day}
  wrong_payment: {house: true}
  funding: {clause: 七(二)4, by: "12:00"}
  net_receipt: {clause: 七(四)3}
  net_payment: {clause: 七(四)3}
  cash_difference: {clause: 七(三)}
  position_difference: {clause: 七(三)}
  fee_payment: {clause: 十一, due: 5 working days}
  fee_accrual: {clause: 三(二)}
  distribution_payment: {clause: 九(二)4}
  distribution_profit: {clause: 九(一)1}
  nav_review: {clause: 八(一)2}
  class_nav_error: {clause: 八(一)5, levels: {report: 0.25%, announce: 0.5%}}
  quarterly_report: {clause: 八(三)3, due: 15 working days}
  interim_report: {clause: 八(三)3, due: 2 months}
  annual_report: {clause: 八(三)3, due: 3 months}
  contract_original: {clause: 五(八), due: 30 days}
  prospectus_update: {clause: 八(三)3, due: 3 working days}

unchecked:
  - clause: 三(一)2(14)
    what:
      zh: 法律法规和基金合同的其他投资限制
      en: Any other limit in law or the fund's contract
    why:
      zh: 条款未列明具体限制，可自行添加。
      en: The clause names none. Add those that apply.
  - clause: 三(一)2
    what:
      zh: 关联交易的公允价格、董事会审议和披露
      en: Fair price, board approval and disclosure of related-party deals
    why:
      zh: 须人工判断；仅检查托管人的事先同意。
      en: These take judgement. Only the custodian's earlier consent is checked.
  - clause: 三(二)
    what:
      zh: 复核收益分配方案、信息披露和业绩数据的内容
      en: Review of what distribution plans, disclosures and performance figures say
    why:
      zh: 须审阅文件；启用托管事项后，检查分红的数额、付款和报告的期限。
      en: It means reading documents. With duties on, a distribution's figures and payment and the reports' deadlines are checked.
  - clause: 三(六)
    what:
      zh: 启用侧袋机制的条件和程序
      en: Grounds and procedure for opening a side pocket
    why:
      zh: 由管理人、托管人和会计师事务所判断。
      en: The manager, custodian and auditor decide.
