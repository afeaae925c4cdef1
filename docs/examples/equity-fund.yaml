format: 1
id: equity-fund
name: {zh: 示例股票型基金, en: Example equity fund}
include: standard

fees: {management: 1.20%, custody: 0.20%}
build_up: 6 months
cure: 10 trading days

sets:
  hong_kong_stocks: {in: stocks, attributes.market: HK}

limits:
  equity_cap: {clause: 3.1, min: 80%, max: 95%}
  hong_kong_cap:
    title: {zh: 港股通股票占股票资产比例, en: Hong Kong shares}
    clause: 3.2
    sum: hong_kong_stocks
    over: stocks
    max: 50%
  aa_plus_cap:
    title: {zh: AA+ 信用债占信用债比例, en: Credit bonds rated AA+}
    clause: 3.3
    sum: {of: credit_bonds, where: {rating: AA+}}
    over: credit_bonds
    max: 30%
  industry_cap:
    title: {zh: 单一行业比例, en: One industry}
    clause: 3.4
    sum: stocks
    by: attributes.industry
    over: nav
    max: 25%

unchecked:
  - clause: 3.5
    what: {zh: 不得从事内幕交易, en: No insider dealing}
    why: {zh: 交易数据无法反映动机, en: Trades do not show their motive}
