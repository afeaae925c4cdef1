# The custodian's duties besides limits. A mandate names those that its agreement has, and gives each its clause and time.
format: 1
block: standard-duties

instructions:
  sender: {title: {zh: 发送人不在有效授权内, en: The sender is not authorised}, verdict: refuse}
  powers: {title: {zh: 超出发送人的权限, en: It is beyond the sender's powers}, verdict: refuse}
  incomplete:
    title: {zh: 指令要素不全, en: An element is missing}
    verdict: refuse
    needs: [amount, purpose, pay_date, payee_account]
  mismatch: {title: {zh: 印鉴或大写金额不符, en: The seal or the amount in words does not match}, verdict: refuse}
  limit: {title: {zh: 交易将违反投资限制, en: The deal would break a limit}, verdict: refuse}
  limit_unknown: {title: {zh: 无法判断交易是否合规, en: The deal cannot be judged}, verdict: unknown}
  no_authority: {title: {zh: 尚未收到授权通知, en: No authority has come}, verdict: unknown}
  past_date: {title: {zh: 付款日期已过, en: Its pay date has passed}, verdict: refuse}
  duplicate: {title: {zh: 与先前的指令重复, en: It repeats an earlier instruction}, verdict: hold}
  cash: {title: {zh: 可用头寸不足, en: Free cash does not cover it}, verdict: hold}
  no_balance: {title: {zh: 尚未收到银行余额, en: No bank balance has come}, verdict: unknown}
  cut_off: {title: {zh: 晚于截止时间送达, en: It came after the cut-off}, verdict: best_effort}
  short_notice:
    title: {zh: 未留足执行时间, en: It leaves too little time}
    verdict: best_effort
    # Reading: no document says which hours are working hours.
    working_hours: ["09:00-11:30", "13:00-17:00"]

duties:
  instruction:
    title: {zh: 划款指令审核有异议, en: Instruction with a finding}
    family: instructions
    test: instruction
    cure: freeze
  execution: {title: {zh: 执行划款指令, en: Paying an instruction}, family: instructions, starts: instruction}
  authority_original:
    title: {zh: 送达授权通知原件, en: Original of the authority}
    family: instructions
    starts: new_authority
  authority_notice:
    title: {zh: 授权变更未提前通知, en: Authority changed without due notice}
    family: instructions
    test: authority_notice
  wrong_payment: {title: {zh: 错误划款, en: Wrong payment}, family: any, test: wrong_payment}

  funding: {title: {zh: 补足交收资金, en: Funding settlement}, family: settlement, starts: overdraft, due: 1 trading day}
  net_receipt: {title: {zh: 申赎净额到账, en: Net subscriptions in}, family: settlement, starts: net_receipt}
  net_payment: {title: {zh: 申赎净额划出, en: Net redemptions out}, family: settlement, starts: net_payment}
  pledge_cash: {title: {zh: 质押券不足时补足资金, en: Cash for a shortfall of pledges}, family: settlement, starts: trigger}
  repo_default: {title: {zh: 补足回购到期资金, en: Making good an unpaid repo}, family: settlement, starts: trigger}
  futures_report: {title: {zh: 发送期货交易数据, en: The day's futures figures}, family: settlement, starts: trigger}
  securities_default: {title: {zh: 补足违约交收证券, en: Making good undelivered securities}, family: settlement, starts: trigger}
  default_securities_list: {title: {zh: 申报待处置证券, en: Naming securities to dispose of}, family: settlement, starts: trigger}
  default_payment: {title: {zh: 补足交收违约资金, en: Making good a settlement default}, family: settlement, starts: trigger}
  repo_shortfall: {title: {zh: 补足回购违约差额, en: Paying the rest of a defaulted repo}, family: settlement, starts: trigger}
  late_instruction: {title: {zh: 补出书面指令, en: Written instruction for a T+0 trade}, family: settlement, starts: trigger}
  deferred_payment: {title: {zh: 支付延缓的赎回款, en: Paying redemptions that were put off}, family: settlement, starts: trigger}
  flow_lag: {title: {zh: 申赎款交收晚于约定, en: Flow settles too late}, family: settlement, test: flow_lag}
  open_period: {title: {zh: 开放期长度不符, en: Open period of the wrong length}, family: settlement, test: open_period}

  # Reading: a daily duty with no hour has until the next trading day, since statements come overnight.
  cash_check:
    title: {zh: 核对资金账目, en: Checking cash}
    family: reconciliation
    starts: day
    ended_by: cash_balance
    due: 1 trading day
  position_check:
    title: {zh: 核对证券账目, en: Checking securities}
    family: reconciliation
    starts: day
    ended_by: position_balance
    due: 1 trading day
  flow_data: {title: {zh: 发送申赎数据, en: The registrar's figures}, family: reconciliation, starts: day}
  cash_difference: {title: {zh: 资金账实不符, en: Cash differs from the bank's}, family: reconciliation, test: cash_difference}
  position_difference:
    title: {zh: 证券账实不符, en: Holding differs from the depository's}
    family: reconciliation
    test: position_difference

  fee_payment: {title: {zh: 支付费用, en: Paying a fee}, family: fees, starts: fee}
  fee_accrual: {title: {zh: 费用计提不符, en: Fee accrued differs from the book's}, family: fees, test: fee_accrual}

  distribution_payment: {title: {zh: 划付现金红利, en: Paying a distribution}, family: distributions, starts: distribution}
  distribution_par:
    title: {zh: 分配后份额净值低于面值, en: Distribution takes NAV below par}
    family: distributions
    test: distribution_par
  distribution_profit:
    title: {zh: 分配超过可供分配利润, en: Distribution above the profit available}
    family: distributions
    test: distribution_profit
  distribution_delay: {title: {zh: 红利发放日过晚, en: Distribution paid too late}, family: distributions, test: distribution_delay}

  nav_review: {title: {zh: 复核基金净值, en: Reviewing NAV}, family: nav, starts: day, ended_by: nav, due: 1 trading day}
  nav_publication: {title: {zh: 披露基金净值, en: Publishing NAV}, family: nav, starts: [open_day, half_end_day]}
  class_nav_error: {title: {zh: 份额净值差错, en: Error in NAV per share}, family: nav, test: class_nav_error, places: 4}

  monthly_report: {title: {zh: 月度报表, en: Monthly report}, family: reports, starts: month}
  quarterly_report: {title: {zh: 季度报告, en: Quarterly report}, family: reports, starts: quarter, min_age: 2 months}
  interim_report: {title: {zh: 中期报告, en: Interim report}, family: reports, starts: first_half, min_age: 2 months}
  annual_report: {title: {zh: 年度报告, en: Annual report}, family: reports, starts: year, min_age: 2 months}
  report_draft: {title: {zh: 提交报告初稿, en: Draft of a report}, family: reports, starts: [quarter, first_half, year]}
  report_review: {title: {zh: 复核报告, en: Reviewing a report}, family: reports, after: [monthly_report, report_draft]}
  holder_register: {title: {zh: 提交持有人名册, en: Register of holders}, family: reports, starts: [half, trigger]}

  notice_reply: {title: {zh: 管理人回函, en: The manager's reply to a notice}, family: notices, starts: trigger}
  custodian_reply: {title: {zh: 托管人回函, en: The custodian's reply to a notice}, family: notices, starts: trigger}
  list_reply: {title: {zh: 确认名单变更, en: Confirming a new list}, family: notices, starts: trigger}
  papers_reply: {title: {zh: 确认流通受限证券材料, en: Confirming papers on locked securities}, family: notices, starts: trigger}
  placement_notice: {title: {zh: 披露非公开发行股票投资, en: Disclosing a private placement}, family: notices, starts: trigger}
  contract_original: {title: {zh: 送达重大合同原件, en: Original of a major contract}, family: notices, starts: trigger}
  prospectus_update: {title: {zh: 更新招募说明书和产品资料概要, en: Updating the prospectus and summary}, family: notices, starts: trigger}
  deferral_notice: {title: {zh: 通知延期赎回, en: Notice of a deferred redemption}, family: notices, starts: trigger}
  small_fund_report: {title: {zh: 报告基金规模过小, en: Reporting a small fund}, family: notices, starts: trigger}
  small_fund_meeting: {title: {zh: 召集持有人大会, en: Calling the holders of a small fund}, family: notices, starts: trigger}
  authority_reply: {title: {zh: 确认授权通知, en: Confirming an authority}, family: notices, starts: trigger}
  deposit_correction: {title: {zh: 纠正存款违规, en: Correcting a breach about deposits}, family: notices, starts: trigger}
