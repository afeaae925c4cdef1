"""Trade files and tables of prices, instruments, issuers and funds; valuation sheets are passed on."""
