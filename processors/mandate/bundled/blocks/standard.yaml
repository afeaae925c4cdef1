# Sets and limits that most agreements share. Nothing here applies until a mandate names it and gives its
# clause and bound. A line marked "Reading" is a choice where the agreements leave room; repeat the set or the key in
# your own mandate to choose otherwise.
format: 1
block: standard

sets:
  # Reading: certificates of deposit and asset-backed securities are not bonds.
  bonds:
    kind: [treasury, local_government, central_bank_bill, policy_bank, agency, financial, subordinated, enterprise,
           corporate, mtn, commercial_paper, broker_short_term, sme_private, separable_bond, convertible, exchangeable]
  rate_bonds: {kind: [treasury, central_bank_bill, policy_bank]}
  # Reading: policy-bank bonds are not government bonds.
  short_government: {kind: [treasury, local_government], time_to_maturity: {at_most: 1 year}}
  # Reading: government and policy-bank bonds are no company's securities.
  credit_bonds: {in: bonds, not: [rate_bonds, {kind: local_government}]}
  company_securities: [credit_bonds, {kind: [stock, warrant, ncd]}]
  stocks: {kind: stock}
  mainland_stocks: {kind: stock, hong_kong: false}
  warrants: {kind: warrant}
  abs: {kind: abs}
  ncds: {kind: ncd}
  options: {kind: option}
  sme_bonds: {kind: sme_private}
  bond_futures: {kind: bond_future}
  index_futures: {kind: index_future}
  futures: {kind: [bond_future, index_future]}
  long_bond_futures: {kind: bond_future, side: long}
  short_bond_futures: {kind: bond_future, side: short}
  long_index_futures: {kind: index_future, side: long}
  short_index_futures: {kind: index_future, side: short}
  repos: {kind: repo}
  interbank_repos: {kind: repo, venue: interbank}
  lending_repos: {kind: repo, direction: lend}
  outright_lending: {kind: repo, direction: lend, outright: true}
  exchange_borrowing: {kind: repo, direction: borrow, venue: exchange}
  deposits: {kind: deposit}
  securities: {not: [futures, options, repos, deposits]}
  locked_securities: {in: securities, locked: true}
  opened_today: {today: true, offset: open}
  bought_today: {today: true, type: trade, side: buy}
  illiquid:
    - abs
    # Reading: any suspended or defaulted holding counts, whether or not it could still be sold.
    - {in: securities, any: [{suspended: true}, {locked: true}, {defaulted: true}]}
    # Reading: "ten trading days or more" includes the tenth.
    - in: [lending_repos, {kind: deposit, early_withdrawal: [none, conditional]}]
      time_to_maturity: {at_least: 10 trading days}
  # Each mandate says what its fund may hold.
  scope: securities

limits:
  bond_futures_long:
    title: {zh: 国债期货多头合约价值, en: Long bond futures}
    sum: long_bond_futures
    over: nav
    tested: day_end
  bond_futures_short:
    title: {zh: 国债期货空头合约价值, en: Short bond futures}
    sum: short_bond_futures
    over: bonds
    tested: day_end
  bond_futures_turnover:
    title: {zh: 国债期货日内开仓金额, en: Bond futures opened today}
    sum: {from: deals, of: bond_futures, where: opened_today}
    over: prior_nav
  bond_net_exposure:
    title: {zh: 债券与国债期货轧差比例, en: Net bond exposure}
    sum: [bonds, long_bond_futures]
    less: [short_government, short_bond_futures]
    over: total_assets
    in_force: {holds: bond_futures}
  index_futures_long:
    title: {zh: 股指期货多头合约价值, en: Long index futures}
    sum: long_index_futures
    over: nav
    tested: day_end
  futures_plus_securities:
    title: {zh: 期货多头与有价证券合计, en: Long futures plus securities}
    sum: [long_bond_futures, long_index_futures, stocks, bonds, abs, outright_lending]
    less: short_government
    over: nav
    in_force: {holds: futures}
    tested: day_end
  index_futures_short:
    title: {zh: 股指期货空头合约价值, en: Short index futures}
    sum: short_index_futures
    over: stocks
    tested: day_end
  equity_net_exposure:
    title: {zh: 股票与股指期货轧差比例, en: Net equity exposure}
    sum: [stocks, long_index_futures]
    less: short_index_futures
    over: total_assets
    in_force: {holds: index_futures}
  index_futures_turnover:
    title: {zh: 股指期货日内开仓金额, en: Index futures opened today}
    sum: {from: deals, of: index_futures, where: opened_today}
    over: prior_nav
  option_premium_cap:
    title: {zh: 未平仓期权权利金, en: Premiums of open options}
    sum: {of: options, measure: premium}
    over: nav
  option_notional_cap:
    title: {zh: 未平仓期权合约面值, en: Notional of open options}
    sum: {of: options, measure: notional}
    over: nav

  repo_cap:
    title: {zh: 债券回购资金余额, en: Repo outstanding}
    sum: {of: repos, measure: principal}
    # Reading: where an agreement names no direction, each direction is capped.
    by: direction
    over: prior_nav
  leverage_cap:
    title: {zh: 总资产与净资产之比, en: Leverage}
    sum: total_assets
    over: nav
  illiquid_cap:
    title: {zh: 流动性受限资产比例, en: Illiquid assets}
    sum: illiquid
    over: nav
    cure: freeze
  cash_floor:
    title: {zh: 现金及一年内政府债券比例, en: Cash and short government bonds}
    # Until the day's close, a floor on cash also counts the borrowing repaid today and not yet borrowed again.
    sum: [cash, short_government]
    # Reading: margin is deducted in full, even if paid into the margin deposit. Unsettled purchases are not
    # deducted; add `unsettled_purchases` to this list to deduct them.
    less: [{of: [futures, options], measure: margin}]
    over: nav
    tested: day_end
    cure: none
  bond_floor:
    title: {zh: 债券资产比例, en: Bonds}
    sum: bonds
    over: total_assets
  rate_bond_floor:
    title: {zh: 利率债占非现金资产比例, en: Rate bonds}
    sum: rate_bonds
    # Reading: "non-cash assets" are total assets less cash above zero.
    over: {sum: total_assets, less: cash}
  equity_cap:
    title: {zh: 权益类资产比例, en: Equity}
    sum: stocks
    over: total_assets
  convertible_cap:
    title: {zh: 可转债及可交债比例, en: Convertible and exchangeable bonds}
    # Reading: all holdings count, however they were acquired.
    sum: {where: {kind: [convertible, exchangeable]}}
    over: total_assets
  ncd_cap:
    title: {zh: 同业存单比例, en: Certificates of deposit}
    sum: ncds
    over: total_assets
  issuer_cap:
    title: {zh: 单一公司证券比例, en: One company's securities}
    sum: company_securities
    by: issuer
    over: nav
  abs_originator_cap:
    title: {zh: 同一原始权益人资产支持证券比例, en: One originator's ABS}
    sum: abs
    by: originator
    over: nav
  abs_total_cap:
    title: {zh: 资产支持证券合计比例, en: All ABS}
    sum: abs
    over: nav
  abs_tranche_cap:
    title: {zh: 单只资产支持证券占其规模, en: Share of one ABS tranche}
    sum: {of: abs, measure: quantity}
    by: instrument
    over: issue_size
  warrant_cap:
    title: {zh: 权证合计比例, en: All warrants}
    sum: warrants
    over: nav
  warrant_purchases:
    title: {zh: 当日买入权证金额, en: Warrants bought today}
    sum: {from: deals, of: warrants, where: bought_today}
    over: prior_nav
  sme_bond_cap:
    title: {zh: 单只中小企业私募债比例, en: One SME private bond}
    sum: sme_bonds
    by: instrument
    over: nav
  sme_total_cap:
    title: {zh: 中小企业私募债合计比例, en: All SME private bonds}
    sum: sme_bonds
    over: nav
  locked_issuer_cap:
    title: {zh: 单一公司流通受限证券比例, en: One company's locked securities}
    sum: locked_securities
    by: issuer
    over: nav
  locked_total_cap:
    title: {zh: 流通受限证券合计比例, en: All locked securities}
    sum: locked_securities
    over: nav
  term_deposit_cap:
    title: {zh: 固定期限存款比例, en: Fixed-term deposits}
    sum: {of: deposits, where: {early_withdrawal: none}}
    over: nav
  bank_cap:
    title: {zh: 同一银行存款及存单比例, en: One bank's deposits and certificates}
    # Reading: the cash in the custody account is left out.
    sum: [deposits, ncds]
    by: issuer
    over: nav

  manager_security_cap:
    title: {zh: 管理人全部基金持有单只证券, en: The manager's funds in one security}
    sum: {of: company_securities, measure: quantity}
    by: instrument
    over: issue_size
    across: {vehicles: [open_fund, closed_fund], index_tracking: left_out}
  manager_abs_cap:
    title: {zh: 管理人全部基金持有同一原始权益人资产支持证券, en: The manager's funds in one originator's ABS}
    sum: {of: abs, measure: quantity}
    by: originator
    over: abs_outstanding
    across: {vehicles: [open_fund, closed_fund]}
  manager_warrant_cap:
    title: {zh: 管理人全部基金持有同一权证, en: The manager's funds in one warrant}
    sum: {of: warrants, measure: quantity}
    by: instrument
    over: issue_size
    across: {vehicles: [open_fund, closed_fund]}
  manager_float_funds:
    title: {zh: 管理人开放式基金持有可流通股, en: The manager's open funds in one stock's float}
    sum: {of: stocks, measure: quantity}
    by: instrument
    over: float_shares
    across: {vehicles: [open_fund], index_tracking: left_out}
  manager_float_all:
    title: {zh: 管理人全部组合持有可流通股, en: All the manager's portfolios in one stock's float}
    sum: {of: stocks, measure: quantity}
    by: instrument
    over: float_shares
    across: {vehicles: [open_fund, closed_fund, account], index_tracking: left_out}

  scope:
    title: {zh: 超出投资范围, en: Outside the investment scope}
    forbid: {where: {not: [scope, repos, deposits]}}
    by: instrument
  abs_rating:
    title: {zh: 资产支持证券评级不足, en: ABS rated too low}
    by: instrument
  repo_term:
    title: {zh: 回购期限过长, en: Repo term too long}
    by: id
  repo_rollover:
    title: {zh: 回购展期, en: Repo rolled over}
    forbid: {of: repos, where: {rollover: true}}
    by: id
  reverse_repo_collateral:
    title: {zh: 逆回购质押品超出投资范围, en: Collateral outside the investment scope}
    forbid:
      of: lending_repos
      where: {counterparty_type: [private_product, designated], collateral: {some: {not: scope}}}
    by: id
  option_cover:
    title: {zh: 卖出期权未足额备兑, en: Short option not covered}
    forbid: {of: options, measure: uncovered}
    by: instrument
  share_bid:
    title: {zh: 股票申购超过总资产或发行量, en: Share bid too large}
    forbid: {from: deals, where: {type: bid, any: [{above_total_assets: true}, {above_offer: true}]}}
    by: id
  counterparty_list:
    title: {zh: 银行间交易对手或结算方式不在名单内, en: Counterparty not on the list}
    forbid:
      - {of: interbank_repos, where: {listed: false}}
      - {from: deals, where: {type: trade, venue: interbank, listed: false}}
    by: id
  deposit_bank_list:
    title: {zh: 存款银行不在名单内, en: Deposit bank not on the list}
    forbid: {of: deposits, where: {listed: false}}
    by: id
  related_party:
    title: {zh: 关联交易未经托管人事先同意, en: Related-party deal without consent}
    forbid: {from: deals, where: {related: true, consented: false}}
    by: id
  investment_pool:
    title: {zh: 买入证券不在投资品种池内, en: Purchase outside the pool}
    forbid: {from: deals, of: securities, where: {type: [trade, bid], side: buy, in_pool: false}}
    by: id
  closed_period_flow:
    title: {zh: 封闭期内申购或赎回, en: Flow in a closed period}
    forbid: {from: deals, where: {type: flow, in_open_period: false}}
    by: id
  side_pocket_purchase:
    title: {zh: 侧袋账户买入, en: Purchase in the side pocket}
    forbid: {from: deals, where: {type: trade, side: buy, in_side_pocket: true}}
    by: id
  oversell:
    title: {zh: 超卖, en: Oversold}
    forbid: {measure: oversold}
    by: instrument
  overdraft:
    title: {zh: 资金透支, en: Overdraft}
    forbid: cash_shortfall
    tested: day_end
    never_pushed_by: {type: repo, direction: borrow}

  pledge_leverage:
    title: {zh: 交易所融资回购负债率, en: Exchange repo leverage}
    watch: true
    # Reading: the annex names its pledge ratios without defining them; these four definitions are our own.
    sum: {of: exchange_borrowing, measure: principal}
    over: {of: bonds, where: {venue: exchange}}
    only_when: {holds: exchange_borrowing}
  pledge_rating_concentration:
    title: {zh: AA+、AA 级信用债入库集中度, en: Pledged share of one AA+ or AA issue}
    watch: true
    sum: {from: pledges, of: credit_bonds, where: {rating: [AA+, AA]}, measure: quantity}
    by: instrument
    over: issue_size
  pledge_issuer_concentration:
    title: {zh: 单一发行人信用债入库集中度, en: One issuer in the pledge pool}
    watch: true
    sum: {from: pledges, of: credit_bonds, measure: face}
    by: issuer
    over: {from: pledges, measure: face}
  pledge_shortfall:
    title: {zh: 回购欠库, en: Pledge shortfall}
    watch: true
    sum: {of: exchange_borrowing, measure: principal}
    over: {from: pledges, measure: after_haircut}
    only_when: {holds: exchange_borrowing}
    cure: none
  nav_deviation:
    title: {zh: 净值偏差, en: NAV deviation}
    watch: true
    sum: nav_difference
    over: official_nav
    only_when: {known: official_nav}
    cure: none
    note:
      zh: 达到预警线须通报托管人并报监管备案，达到上限须公告。已知份额时按每万份计。
      en: Report it at the warning level and announce it at the bound. Figures are per 10,000 shares where shares are known.
  large_redemption:
    title: {zh: 巨额赎回, en: Large net redemption}
    watch: true
    sum: {from: deals, where: {type: flow, today: true, direction: redemption}, measure: shares}
    less: {from: deals, where: {type: flow, today: true, direction: subscription}, measure: shares}
    over: prior_shares
    cure: freeze
    note: {zh: 须决定全额支付或延缓支付，并通知持有人。, en: "Decide whether to pay in full or defer, and tell the holders."}
  large_redemption_holder:
    title: {zh: 单一持有人巨额赎回, en: Large redemption by one holder}
    watch: true
    sum: {from: deals, where: {type: flow, holders_day: true, direction: redemption}, measure: shares}
    by: holder
    over: holders_prior_shares
    cure: freeze
    note: {zh: 超出部分可延期办理。, en: The excess may be deferred.}
  holder_concentration:
    title: {zh: 单一持有人份额集中度, en: One holder's share}
    watch: true
    sum: {from: holders, measure: shares}
    by: holder
    over: shares
    warn: never
    severity: warning
    note: {zh: 须在定期报告中披露。, en: Disclose it in the periodic report.}
  holder_subscription_cap:
    title: {zh: 申购后单一持有人份额过高, en: Subscription concentrates the fund}
    by: id
  specified_assets:
    title: {zh: 特定资产比例, en: Assets of uncertain value}
    watch: true
    sum: {of: securities, where: {uncertain_value: true}}
    over: prior_nav
    cure: none
    note: {zh: 与托管人确认后应暂停估值。, en: Suspend valuation once the custodian agrees.}
  small_fund:
    title: {zh: 基金规模或持有人数持续不足, en: Fund too small for too long}
    watch: true
    note: {zh: 预警时须在定期报告中披露；违规时须向监管报告并提出方案。, en: "Disclose it at the warning; at the breach, report to the regulator with a plan."}
  small_fund_anniversary:
    title: {zh: 成立满三年之日规模, en: Size on the third anniversary}
    watch: true
    sum: nav
    tested: day_end
    cure: none
    note: {zh: 低于下限时基金合同自动终止。, en: Below the floor the fund's contract ends.}
  stale_price:
    title: {zh: 行情过期, en: Stale price}
    watch: true
    forbid: {where: {stale: true, suspended: false}}
    by: instrument
    severity: warning
    note: {zh: 相关比例按旧价格计算，请检查行情源。, en: Ratios rest on an old price. Check the feed.}
