format: 1
id: yinhua-antai
name: {zh: 银华安泰（债券）, en: Yinhua Antai (bond)}
agreement: 托管协议及其附件
include: [standard, standard-duties]

# The agreement states no other fee.
fees: {custody: 0.05%}
build_up: 6 months
cure: 10 trading days
side_pocket_cure: 20 trading days
stale_after: 3 trading days
# Reading: the agreement asks for a prompt reply and sets no date, so the notice asks for the next working day.
notice: {clause: 三(七), reply: 1 working day}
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
  oversell: {clause: 附件第十七条}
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

instructions:
  sender: {clause: 六(一), verdict: hold}
  powers: {clause: 六(四)1, verdict: hold}
  incomplete:
    clause: 六(二)、(三)5
    verdict: hold
    needs: [amount, purpose, pay_date, payee_account, payee, payer_account]
  mismatch: {clause: 六(三)5, verdict: hold}
  limit: {clause: 六(五), verdict: hold}
  limit_unknown: {house: true}
  no_authority: {house: true}
  past_date: {house: true}
  duplicate: {house: true}
  cash: {clause: 六(三)5}
  no_balance: {clause: 六(三)5}
  cut_off:
    clause: 六(三)3
    by: "15:00"
    cases:
      - {when: {kind: new_issue}, by: "10:00"}
  short_notice: {clause: 六(三)3, notice: 2 hours}

duties:
  instruction: {clause: 六(四)}
  execution: {clause: 六(三)5}
  authority_original: {clause: 六(一)、(七), starts: authority, due: 3 working days}
  authority_notice: {clause: 六(七), notice: 1 trading day}
  wrong_payment: {house: true}
  funding:
    clause: 附件第十四条
    by: "11:00"
    cases:
      - {when: {tiered_reserve: true}, by: "08:30"}
  net_receipt: {clause: 七(四), by: "15:00"}
  net_payment: {clause: 七(四)}
  pledge_cash: {clause: 附件第二十一条, due: 1 trading day, by: "11:00"}
  repo_default: {clause: 附件第二十二条, due: 1 trading day, by: "12:00"}
  repo_shortfall: {clause: 附件第二十二条(二), due: 2 trading days}
  securities_default: {clause: 附件第十七条, due: 1 trading day}
  default_securities_list: {clause: 附件第十八条(二), due: 1 trading day, by: "14:00"}
  default_payment: {clause: 附件第十八条, due: 2 trading days}
  futures_report: {clause: 七(一)2, due: 0 days, by: "17:00"}
  flow_data: {clause: 七(三)3, due: 1 trading day, by: "15:00"}
  cash_difference: {house: true}
  position_difference: {house: true}
  fee_payment: {clause: 十一(一), due: 5 working days}
  fee_accrual: {clause: 十一(一)}
  distribution_payment: {clause: 七(五)}
  nav_review: {clause: 八(一)2}
  class_nav_error: {clause: 八(一)2}
  monthly_report: {clause: 八(六)3, due: 5 working days}
  quarterly_report: {clause: 八(六)3, due: 15 working days}
  interim_report: {clause: 八(六)3, due: 2 months}
  annual_report: {clause: 八(六)3, due: 3 months}
  custodian_reply: {clause: 四(二), due: 1 working day}
  deposit_correction: {clause: 三(三)5, due: 10 working days}
  contract_original: {clause: 五(八), due: 30 working days}

unchecked:
  - clause: 三(一)2(6)
    what:
      zh: 证监会规定的特殊品种不计入资产支持证券上限
      en: ABS that the regulator excepts are outside the cap
    why:
      zh: 协议未列明品种，一律计入；可用 waiver 豁免。
      en: The agreement names none, so all count. A waiver can exempt the row.
  - clause: 三(一)2(13)
    what:
      zh: 法律法规和基金合同的其他投资限制
      en: Any other limit in law or the fund's contract
    why:
      zh: 条款未列明具体限制，可自行添加。
      en: The clause names none. Add those that apply.
  - clause: 三(一)3
    what:
      zh: 承销、违规贷款或担保、无限责任投资、向管理人或托管人出资等禁止行为
      en: Prohibited acts, such as underwriting, improper loans or guarantees, unlimited liability, and funding the manager or custodian
    why:
      zh: 账簿无法反映这些行为；持有其他基金由“超出投资范围”一项检查。
      en: The book does not show them. Holding another fund is caught by scope.
  - clause: 三(一)4
    what:
      zh: 关联交易的公允价格、董事会审议和披露
      en: Fair price, board approval and disclosure of related-party deals
    why:
      zh: 须人工判断；仅检查托管人的事先同意。
      en: These take judgement. Only the custodian's earlier consent is checked.
  - clause: 三(二)2、三(三)
    what:
      zh: 存款协议、凭证和对账
      en: Deposit agreements, certificates and reconciliation
    why:
      zh: 属文件往来，不在账簿中。
      en: They are documents, outside the book.
  - clause: 三(四)
    what:
      zh: 交易对手的资信控制
      en: Control of counterparties' credit
    why:
      zh: 须人工判断；仅检查名单和结算方式。
      en: It takes judgement. Only the list and the settlement method are checked.
  - clause: 三(五)
    what:
      zh: 审慎评估中期票据的风险
      en: Prudent assessment of medium-term notes
    why:
      zh: 条款没有量化标准。
      en: The clause sets no figure.
  - clause: 三(六)
    what:
      zh: 复核收益分配方案、信息披露和业绩数据的内容
      en: Review of what distribution plans, disclosures and performance figures say
    why:
      zh: 须审阅文件；启用托管事项后，检查分红的付款和报告的期限。
      en: It means reading documents. With duties on, a distribution's payment and the reports' deadlines are checked.
  - clause: 附件第二十三条(四)
    what:
      zh: 一个自然月内发生资金交收违约
      en: A cash settlement default in a calendar month
    why:
      zh: 违约由结算机构认定；overdraft 提示事前的资金缺口。
      en: The clearing house declares a default. The overdraft rule shows the shortfall beforehand.
  - clause: 附件第二十三条(六)
    what:
      zh: 托管人认定的其他高风险情形
      en: Anything else that the custodian deems high risk
    why:
      zh: 由托管人判断。
      en: The custodian decides.
