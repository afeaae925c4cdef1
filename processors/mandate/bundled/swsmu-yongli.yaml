format: 1
id: swsmu-yongli
name: {zh: 申万菱信安泰永利（定开利率债）, en: "SWS MU Antai Yongli (rate bonds, opens once a year)"}
agreement: 招募说明书
include: [standard, standard-duties]

fees: {management: 0.30%, custody: 0.10%}
build_up: 6 months
cure: 10 trading days
side_pocket_cure: 20 trading days
stale_after: 3 trading days
# The prospectus defines its working day as a trading day.
notice: {clause: 第二十一部分第二节(六), reply: 1 trading day}

sets:
  # Reading: the scope is worded as open-ended and is read as closed.
  scope: [rate_bonds, ncds]

limits:
  scope: {clause: 第十部分二}
  bond_floor: {clause: 第十部分四1(1), min: 80%, in_force: {not: {near_open_period: 1 month}}}
  rate_bond_floor: {clause: 第十部分四1(1), min: 80%, in_force: {not: {near_open_period: 1 month}}}
  cash_floor: {clause: 第十部分四1(2), min: 5%, in_force: {period: open}, tested: always}
  issuer_cap: {clause: 第十部分四1(3), max: 10%}
  manager_security_cap: {clause: 第十部分四1(4), max: 10%}
  repo_cap:
    clause: 第十部分四1(5)
    max: 100%
    cases:
      - {when: {period: open}, max: 40%}
  repo_term: {clause: 第十部分四1(5), forbid: {of: interbank_repos, where: {term: {above: 1 year}}}}
  repo_rollover: {clause: 第十部分四1(5)}
  leverage_cap:
    clause: 第十部分四1(6)
    max: 200%
    cases:
      - {when: {period: open}, max: 140%}
  illiquid_cap: {clause: 第十部分四1(7), max: 15%, in_force: {period: open}}
  reverse_repo_collateral: {clause: 第十部分四1(8)}
  related_party: {clause: 第十部分四2}
  small_fund_anniversary: {clause: 第七部分三, min: 200000000, only_when: {anniversary: 3}}
  small_fund:
    clause: 第七部分三
    forbid_when:
      any: [{amount: nav, below: 50000000}, {amount: holder_count, below: 200}]
    only_when: {after_anniversary: 3}
    days_running: {warn: 20, breach: 60}
    cure: freeze
  closed_period_flow: {clause: 第八部分二}
  holder_subscription_cap:
    clause: 第八部分五
    forbid:
      from: deals
      where: {direction: subscription, named_holder: true, sponsor: false, holder_share: {at_least: 50%}}
  large_redemption: {clause: 第八部分十, max: 20%}
  large_redemption_holder: {clause: 第八部分十, max: 20%}
  nav_deviation: {clause: 第十二部分六, below: 0.5%, warn_at: 0.25%}
  specified_assets: {clause: 第十二部分七, below: 50%}
  holder_concentration: {clause: 第十六部分, below: 20%}
  side_pocket_purchase: {clause: 第十七部分}
  investment_pool: {clause: 第二十一部分第二节(一)}
  counterparty_list: {clause: 第二十一部分第二节(四)}
  deposit_bank_list: {clause: 第二十一部分第二节(五)}
  oversell: {house: true}
  overdraft:
    house: true
    note: {zh: 须在交收前补足资金。, en: Make it good before settlement.}
  stale_price: {house: true}

# The prospectus says nothing of instructions.
instructions:
  sender: {house: true}
  powers: {house: true}
  incomplete: {house: true}
  mismatch: {house: true}
  limit: {house: true}
  limit_unknown: {house: true}
  no_authority: {house: true}
  past_date: {house: true}
  duplicate: {house: true}
  cash: {house: true}
  no_balance: {house: true}

duties:
  instruction: {house: true}
  execution: {house: true}
  wrong_payment: {house: true}
  flow_lag:
    clause: 第八部分四2
    cases:
      - {when: {direction: redemption}, due: 7 trading days}
  deferred_payment: {clause: 第八部分十2(2), due: 20 trading days}
  open_period: {clause: 第八部分二2, min: 5, max: 20}
  cash_difference: {house: true}
  position_difference: {house: true}
  fee_payment: {clause: 第十四部分二, due: 5 trading days}
  fee_accrual: {clause: 第十四部分二}
  distribution_payment: {clause: 第十三部分四}
  distribution_par: {clause: 第十三部分三2, min: 1.00}
  distribution_profit: {clause: 第十三部分二}
  nav_review: {clause: 第十二部分八}
  nav_publication: {clause: 第十六部分五(四), due: 1 day}
  class_nav_error: {clause: 第十二部分六4, levels: {report: 0.25%, announce: 0.5%}}
  monthly_report: {clause: 第二十一部分第五节(七)3, due: 5 trading days}
  quarterly_report: {clause: 第二十一部分第五节(七)3, due: 15 trading days}
  interim_report: {clause: 第二十一部分第五节(七)3, due: 2 months}
  annual_report: {clause: 第二十一部分第五节(七)3, due: 3 months}
  notice_reply: {clause: 第二十一部分第二节(六), due: 1 trading day}
  contract_original: {clause: 第二十一部分第四节(九), due: 30 trading days}
  prospectus_update: {clause: 第十六部分五(一), due: 3 trading days}
  deferral_notice: {clause: 第八部分十3, due: 3 trading days}
  small_fund_report: {clause: 第七部分三, due: 10 trading days}
  small_fund_meeting: {clause: 第七部分三, due: 6 months}

unchecked:
  - clause: 第八部分八8
    what:
      zh: 变相规避 50% 持有人集中度
      en: Getting round the 50% cap on one holder
    why:
      zh: 无法得知哪些持有人一致行动。
      en: No event says which holders act together.
  - clause: 第十部分四1(9)
    what:
      zh: 法律法规和基金合同的其他投资限制
      en: Any other limit in law or the fund's contract
    why:
      zh: 条款未列明具体限制，可自行添加。
      en: The clause names none. Add those that apply.
  - clause: 第十部分四2
    what:
      zh: 承销、违规贷款或担保、无限责任投资、向管理人或托管人出资等禁止行为
      en: Prohibited acts, such as underwriting, improper loans or guarantees, unlimited liability, and funding the manager or custodian
    why:
      zh: 账簿无法反映这些行为；持有其他基金由“超出投资范围”一项检查。
      en: The book does not show them. Holding another fund is caught by scope.
  - clause: 第十部分四2
    what:
      zh: 关联交易的公允价格、董事会审议和披露
      en: Fair price, board approval and disclosure of related-party deals
    why:
      zh: 须人工判断；仅检查托管人的事先同意。
      en: These take judgement. Only the custodian's earlier consent is checked.
  - clause: 第十七部分
    what:
      zh: 启用侧袋机制的条件和程序
      en: Grounds and procedure for opening a side pocket
    why:
      zh: 由管理人、托管人和会计师事务所判断。
      en: The manager, custodian and auditor decide.
  - clause: 第二十一部分第二节(四)
    what:
      zh: 交易对手的资信控制
      en: Control of counterparties' credit
    why:
      zh: 须人工判断；仅检查名单和结算方式。
      en: It takes judgement. Only the list and the settlement method are checked.
  - clause: 第二十一部分第二节(五)
    what:
      zh: 存款协议、凭证和对账
      en: Deposit agreements, certificates and reconciliation
    why:
      zh: 属文件往来，不在账簿中。
      en: They are documents, outside the book.
  - clause: 第二十一部分第二节(十)
    what:
      zh: 复核收益分配方案、信息披露和业绩数据的内容
      en: Review of what distribution plans, disclosures and performance figures say
    why:
      zh: 须审阅文件；启用托管事项后，检查分红的数额、付款和报告的期限。
      en: It means reading documents. With duties on, a distribution's figures and payment and the reports' deadlines are checked.
