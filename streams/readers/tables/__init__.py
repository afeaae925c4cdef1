"""Which events does a table of trades, prices, instruments, issuers or funds hold?"""
