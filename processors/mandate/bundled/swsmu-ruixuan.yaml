format: 1
id: swsmu-ruixuan
name: {zh: 申万菱信睿选（混合）, en: SWS MU Ruixuan (mixed)}
agreement: 托管协议
include: [standard, standard-duties]

fees: {management: 0.60%, custody: 0.20%, class_c_service: {rate: 0.40%, class: C}}
build_up: 6 months
cure: 10 trading days
side_pocket_cure: 20 trading days
stale_after: 3 trading days
notice: {clause: 三(八), reply: 1 working day}

sets:
  scope:
    - {in: bonds, not: {kind: [agency, broker_short_term, sme_private]}}
    - mainland_stocks
    - {kind: [ncd, abs, bond_future, index_future, option]}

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

instructions:
  sender: {clause: 六(一)}
  powers: {clause: 六(三)1}
  incomplete:
    clause: 六(三)1
    needs: [amount, purpose, pay_date, payee_account, payee, payer_account, payer, amount_words]
  mismatch: {clause: 六(三)1}
  # Reading: the custodian may hold or refuse such a deal; here it refuses.
  limit: {clause: 六(五)}
  limit_unknown: {house: true}
  no_authority: {house: true}
  past_date: {house: true}
  duplicate: {house: true}
  cash: {clause: 六(三)3}
  no_balance: {clause: 六(三)3}
  cut_off:
    clause: 六(三)1
    by: "15:00"
    cases:
      - {when: {kind: t0}, by: "14:00", clause: 七(二)2}
      # Reading: this hour is for offline bids for Shenzhen shares, and is taken for any new issue.
      - {when: {kind: new_issue}, by: "12:00", clause: 七(二)1(4)}
      - {when: {kind: flows}, by: "09:30", clause: 七(七)}
  short_notice:
    clause: 六(三)1
    notice: 2 hours
    cases:
      - {when: {kind: interbank}, notice: 2 working hours, clause: 七(三)3}

duties:
  instruction: {clause: 六(四)}
  execution: {clause: 六(三)3}
  authority_original: {clause: 六(七), due: 7 working days}
  wrong_payment: {house: true}
  net_receipt: {clause: 七(七), by: "15:00"}
  net_payment: {clause: 七(七), by: "12:00"}
  late_instruction: {clause: 七(二)2(2)、(4), due: 0 days}
  flow_lag:
    clause: 七(七)
    due: 3 trading days
    cases:
      - {when: {direction: subscription, channel: agency}, due: 2 trading days}
      - {when: {direction: subscription, channel: direct}, due: 1 trading day}
  cash_check: {clause: 七(五)2}
  position_check: {clause: 七(五)3}
  flow_data: {clause: 七(六)3, due: 1 trading day, by: "15:00"}
  cash_difference: {clause: 七(五)}
  position_difference: {clause: 七(五)}
  fee_payment: {clause: 十一(五), due: 5 working days}
  fee_accrual: {clause: 十一(五)}
  distribution_payment: {clause: 七(九)}
  # Reading: the agreement does not state par, which is taken as one yuan.
  distribution_par: {clause: 九(三)2, min: 1.00}
  distribution_profit: {clause: 九(二)}
  nav_review: {clause: 八(一)2}
  class_nav_error: {clause: 八(三)4, levels: {report: 0.25%, announce: 0.5%}}
  monthly_report: {clause: 八(八)3, due: 5 working days}
  quarterly_report: {clause: 八(八)3, due: 15 working days}
  interim_report: {clause: 八(八)3, due: 2 months}
  annual_report: {clause: 八(八)3, due: 3 months}
  notice_reply: {clause: 三(八), due: 1 working day}
  list_reply: {clause: 三(三), due: 2 working days}
  papers_reply: {clause: 三(五)3, due: 2 working days}
  placement_notice: {clause: 三(五)5, due: 2 trading days}
  contract_original: {clause: 五(九), due: 30 working days}

unchecked:
  - clause: 三(二)(12)9)
    what:
      zh: 债券与国债期货轧差后符合债券投资比例
      en: Bonds net of bond futures keep to the contract's bond ratio
    why:
      zh: 协议未载明该比例。
      en: The agreement states no such ratio.
  - clause: 三(二)(15)
    what:
      zh: 证监会认定的特殊投资组合不受流通股比例限制
      en: Portfolios that the regulator designates are outside the float limits
    why:
      zh: 事件中无此标记，一律计入；可用 waiver 豁免。
      en: No event marks them, so they count. A waiver can exempt the row.
  - clause: 三(二)(19)
    what:
      zh: 法律法规和基金合同的其他投资限制
      en: Any other limit in law or the fund's contract
    why:
      zh: 条款未列明具体限制，可自行添加。
      en: The clause names none. Add those that apply.
  - clause: 三(三)、十五(九)
    what:
      zh: 承销、违规贷款或担保、无限责任投资、向管理人或托管人出资等禁止行为
      en: Prohibited acts, such as underwriting, improper loans or guarantees, unlimited liability, and funding the manager or custodian
    why:
      zh: 账簿无法反映这些行为；持有其他基金由“超出投资范围”一项检查。
      en: The book does not show them. Holding another fund is caught by scope.
  - clause: 三(三)
    what:
      zh: 关联交易的公允价格、董事会审议和披露
      en: Fair price, board approval and disclosure of related-party deals
    why:
      zh: 须人工判断；仅检查托管人的事先同意。
      en: These take judgement. Only the custodian's earlier consent is checked.
  - clause: 三(四)
    what:
      zh: 交易对手的资信控制
      en: Control of counterparties' credit
    why:
      zh: 须人工判断；仅检查名单和结算方式。
      en: It takes judgement. Only the list and the settlement method are checked.
  - clause: 三(五)
    what:
      zh: 投资流通受限证券前的制度、预案和书面材料
      en: Policies, plans and papers due before buying locked securities
    why:
      zh: 属文件往来，不在账簿中；启用托管事项后，检查托管人确认的期限。
      en: They are documents, outside the book. With duties on, the custodian's reply has a deadline.
  - clause: 三(六)
    what:
      zh: 复核收益分配方案、信息披露和业绩数据的内容
      en: Review of what distribution plans, disclosures and performance figures say
    why:
      zh: 须审阅文件；启用托管事项后，检查分红的数额、付款和报告的期限。
      en: It means reading documents. With duties on, a distribution's figures and payment and the reports' deadlines are checked.
  - clause: 三(七)1至3
    what:
      zh: 存款协议、凭证和对账
      en: Deposit agreements, certificates and reconciliation
    why:
      zh: 属文件往来，不在账簿中。
      en: They are documents, outside the book.
