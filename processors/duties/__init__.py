"""What else does the custodian owe the fund? Instructions, clocks and checks: docs/duties.md describes them."""
