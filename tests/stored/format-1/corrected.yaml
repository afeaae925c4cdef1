# Where a corrected rule changes what the stored bytes gave, by rule. `was` is in expected.msgpack.gz.
# A row is [status, numerator, denominator, cause, since, deadline]. An alert is [fund, limit, group, kind, ts].
# `in` names the stages of test_formats.py: the `checkpoint` as it opens, the `journal` from its start, the checkpoint
# `resumed` to the journal's end, and that `continued` with new events.

# It is no longer taken off total assets, which the ratios below are taken over.
Cash below zero is a liability:
  - in: [continued]
    figure: [F0, bond_floor None]
    was: [warning, '112433909.75', '131990877.80', null, null, null]
    now: [warning, '112433909.75', '133719709.33', null, null, null]
  - in: [continued]
    figure: [F0, bond_net_exposure None]
    was: [warning, '115552502.75', '131990877.80', null, null, null]
    now: [warning, '115552502.75', '133719709.33', null, null, null]
  - in: [continued]
    figure: [F0, leverage_cap None]
    was: [warning, '131990877.80', '94814872.97', null, null, null]
    now: [breach, '133719709.33', '94814872.97', active, '2025-02-07', '2025-02-07']
  - in: [continued]
    figure: [F0, total_assets]
    was: '131990877.80'
    now: '133719709.33'
  - in: [journal, resumed]
    figure: [F1, convertible_cap None]
    was: [ok, '6258816.32', '102250848.16', null, null, null]
    now: [ok, '6258816.32', '103158949.99', null, null, null]
  - in: [continued]
    figure: [F1, convertible_cap None]
    was: [ok, '6310348.98', '95104432.34', null, null, null]
    now: [ok, '6310348.98', '96575936.51', null, null, null]
  - in: [journal, resumed]
    figure: [F1, equity_cap None]
    was: [ok, '29977342.17', '102250848.16', null, null, null]
    now: [ok, '29977342.17', '103158949.99', null, null, null]
  - in: [continued]
    figure: [F1, equity_cap None]
    was: [ok, '29113674.31', '95104432.34', null, null, null]
    now: [ok, '29113674.31', '96575936.51', null, null, null]
  - in: [journal, resumed]
    figure: [F1, equity_net_exposure None]
    was: [exempt, '29977342.17', '102250848.16', null, null, null]
    now: [exempt, '29977342.17', '103158949.99', null, null, null]
  - in: [continued]
    figure: [F1, equity_net_exposure None]
    was: [ok, '33689627.71', '95104432.34', null, null, null]
    now: [ok, '33689627.71', '96575936.51', null, null, null]
  - in: [journal, resumed]
    figure: [F1, leverage_cap None]
    was: [exempt, '102250848.16', '90091723.71', null, null, null]
    now: [exempt, '103158949.99', '90091723.71', null, null, null]
  - in: [continued]
    figure: [F1, leverage_cap None]
    was: [exempt, '95104432.34', '89936468.69', null, null, null]
    now: [exempt, '96575936.51', '89936468.69', null, null, null]
  - in: [journal, resumed]
    figure: [F1, ncd_cap None]
    was: [ok, '7790971.36', '102250848.16', null, null, null]
    now: [ok, '7790971.36', '103158949.99', null, null, null]
  - in: [continued]
    figure: [F1, ncd_cap None]
    was: [ok, '7900487.28', '95104432.34', null, null, null]
    now: [ok, '7900487.28', '96575936.51', null, null, null]
  - in: [journal, resumed]
    figure: [F1, total_assets]
    was: '102250848.16'
    now: '103158949.99'
  - in: [continued]
    figure: [F1, total_assets]
    was: '95104432.34'
    now: '96575936.51'
  - in: [checkpoint]
    figure: [F2, bond_floor None]
    was: [warning, '96057916.18', '113344793.80', null, null, null]
    now: [warning, '96057916.18', '117768616.08', null, null, null]
  - in: [journal, resumed]
    figure: [F2, bond_floor None]
    was: [warning, '93037651.12', '113442432.25', null, null, null]
    now: [warning, '93037651.12', '114742433.12', null, null, null]
  - in: [continued]
    figure: [F2, bond_floor None]
    was: [warning, '92772230.50', '108377698.28', null, null, null]
    now: [warning, '92772230.50', '111284018.10', null, null, null]
  - in: [checkpoint]
    figure: [F2, bond_net_exposure None]
    was: [ok, '102262564.18', '113344793.80', null, null, null]
    now: [warning, '102262564.18', '117768616.08', null, null, null]
  - in: [journal, resumed]
    figure: [F2, bond_net_exposure None]
    was: [breach, '81666357.12', '113442432.25', active, '2025-02-07', '2025-02-07']
    now: [breach, '81666357.12', '114742433.12', active, '2025-02-07', '2025-02-07']
  - in: [continued]
    figure: [F2, bond_net_exposure None]
    was: [breach, '74268212.50', '108377698.28', active, '2025-02-10', '2025-02-10']
    now: [breach, '74268212.50', '111284018.10', active, '2025-02-10', '2025-02-10']
  - in: [checkpoint]
    figure: [F2, leverage_cap None]
    was: [ok, '113344793.80', '103218774.43', null, null, null]
    now: [ok, '117768616.08', '103218774.43', null, null, null]
  - in: [journal, resumed]
    figure: [F2, leverage_cap None]
    was: [ok, '113442432.25', '98315786.15', null, null, null]
    now: [ok, '114742433.12', '98315786.15', null, null, null]
  - in: [continued]
    figure: [F2, leverage_cap None]
    was: [ok, '108377698.28', '98248572.05', null, null, null]
    now: [ok, '111284018.10', '98248572.05', null, null, null]
  - in: [checkpoint]
    figure: [F2, total_assets]
    was: '113344793.80'
    now: '117768616.08'
  - in: [journal, resumed]
    figure: [F2, total_assets]
    was: '113442432.25'
    now: '114742433.12'
  - in: [continued]
    figure: [F2, total_assets]
    was: '108377698.28'
    now: '111284018.10'
  - in: [checkpoint]
    figure: [F3, bond_floor None]
    was: [unknown, '97554170.93', '97732815.15', null, null, null]
    now: [unknown, '97554170.93', '110608109.99', null, null, null]
  - in: [journal, resumed]
    figure: [F3, bond_floor None]
    was: [unknown, '95862682.47', '97048138.35', null, null, null]
    now: [unknown, '95862682.47', '107309699.97', null, null, null]
  - in: [checkpoint]
    figure: [F3, bond_net_exposure None]
    was: [unknown, '85144874.93', '97732815.15', null, null, null]
    now: [breach, '85144874.93', '110608109.99', passive, '2025-02-06', '2025-02-19']
  - in: [journal]
    figure: [F3, bond_net_exposure None]
    was: [breach, '58595590.47', '97048138.35', active, '2025-02-07', '2025-02-07']
    now: [breach, '58595590.47', '107309699.97', active, '2025-02-05', '2025-02-05']
  - in: [resumed]
    figure: [F3, bond_net_exposure None]
    was: [breach, '58595590.47', '97048138.35', active, '2025-02-07', '2025-02-07']
    now: [breach, '58595590.47', '107309699.97', active, '2025-02-06', '2025-02-06']
  - in: [continued]
    figure: [F3, bond_net_exposure None]
    was: [breach, '40244871.69', '97882735.42', active, '2025-02-07', '2025-02-07']
    now: [breach, '40244871.69', '97882735.42', active, '2025-02-06', '2025-02-06']
  - in: [checkpoint]
    figure: [F3, equity_cap None]
    was: [unknown, '0.00', '97732815.15', null, null, null]
    now: [unknown, '0.00', '110608109.99', null, null, null]
  - in: [journal, resumed]
    figure: [F3, equity_cap None]
    was: [unknown, '0.00', '97048138.35', null, null, null]
    now: [unknown, '0.00', '107309699.97', null, null, null]
  - in: [checkpoint]
    figure: [F3, leverage_cap None]
    was: [unknown, '97732815.15', '97573422.84', null, null, null]
    now: [unknown, '110608109.99', '97573422.84', null, null, null]
  - in: [journal, resumed]
    figure: [F3, leverage_cap None]
    was: [unknown, '97048138.35', '96886338.27', null, null, null]
    now: [unknown, '107309699.97', '96886338.27', null, null, null]
  - in: [checkpoint]
    figure: [F3, total_assets]
    was: '97732815.15'
    now: '110608109.99'
  - in: [journal, resumed]
    figure: [F3, total_assets]
    was: '97048138.35'
    now: '107309699.97'
  - {gained: [F0, leverage_cap, '', worsened, '2025-02-07T09:18:45+08:00'], in: [continued]}
  - {gained: [F0, leverage_cap, '', overdue, '2025-02-10T09:00:14+08:00'], in: [continued]}
  - {lost: [F0, leverage_cap, '', overdue, '2025-02-10T17:21:58+08:00'], in: [continued]}
  - {lost: [F0, leverage_cap, '', resolved, '2025-02-11T09:00:30+08:00'], in: [continued]}
  - {gained: [F2, bond_floor, '', warning, '2025-02-05T09:00:58+08:00'], in: [journal]}
  - {lost: [F2, bond_floor, '', warning, '2025-02-05T09:16:07+08:00'], in: [journal]}
  - {gained: [F2, bond_net_exposure, '', warning, '2025-02-05T09:20:48+08:00'], in: [journal]}
  - {lost: [F2, bond_net_exposure, '', warning, '2025-02-05T09:21:11+08:00'], in: [journal]}
  - {lost: [F2, bond_floor, '', warning, '2025-02-06T09:03:44+08:00'], in: [journal]}
  - {gained: [F2, bond_net_exposure, '', warning, '2025-02-06T09:08:52+08:00'], in: [resumed, continued]}
  - {lost: [F2, bond_net_exposure, '', warning, '2025-02-06T09:10:19+08:00'], in: [journal, resumed, continued]}
  - {gained: [F3, bond_floor, '', warning, '2025-02-05T09:00:58+08:00'], in: [journal]}
  - {gained: [F3, leverage_cap, '', warning, '2025-02-05T09:00:58+08:00'], in: [journal]}
  - {gained: [F3, bond_net_exposure, '', breach, '2025-02-05T09:10:21+08:00'], in: [journal]}
  - {gained: [F3, bond_net_exposure, '', worsened, '2025-02-05T09:12:17+08:00'], in: [journal]}
  - {gained: [F3, bond_net_exposure, '', overdue, '2025-02-05T17:21:28+08:00'], in: [journal]}
  - {lost: [F3, bond_net_exposure, '', warning, '2025-02-06T09:01:59+08:00'], in: [journal]}
  - {gained: [F3, bond_net_exposure, '', worsened, '2025-02-06T09:01:59+08:00'], in: [journal]}
  - {gained: [F3, bond_net_exposure, '', breach, '2025-02-06T09:08:52+08:00'], in: [resumed, continued]}
  - {gained: [F3, bond_net_exposure, '', worsened, '2025-02-06T09:09:52+08:00'], in: [journal, resumed, continued]}
  - {gained: [F3, bond_floor, '', warning, '2025-02-06T09:09:52+08:00'], in: [resumed, continued]}
  - {gained: [F3, bond_net_exposure, '', worsened, '2025-02-06T09:22:57+08:00'], in: [journal, resumed, continued]}
  - {gained: [F3, bond_net_exposure, '', overdue, '2025-02-06T17:23:29+08:00'], in: [resumed, continued]}
  - {lost: [F3, bond_net_exposure, '', breach, '2025-02-07T09:07:23+08:00'], in: [journal, resumed, continued]}
  - {gained: [F3, bond_net_exposure, '', worsened, '2025-02-07T09:07:23+08:00'], in: [journal, resumed, continued]}
  - {lost: [F3, bond_net_exposure, '', overdue, '2025-02-10T09:00:14+08:00'], in: [continued]}
  - {gained: [F3, bond_floor, '', breach, '2025-02-10T09:02:16+08:00'], in: [continued]}
  - {gained: [F3, bond_net_exposure, '', worsened, '2025-02-10T09:02:16+08:00'], in: [continued]}
  - {gained: [F3, leverage_cap, '', warning, '2025-02-10T09:02:16+08:00'], in: [continued]}
  - {gained: [F3, bond_floor, '', worsened, '2025-02-10T09:04:53+08:00'], in: [continued]}
  - {gained: [F3, bond_net_exposure, '', worsened, '2025-02-10T09:04:53+08:00'], in: [continued]}
  - {gained: [F3, leverage_cap, '', breach, '2025-02-10T09:08:33+08:00'], in: [continued]}
  - {gained: [F3, bond_floor, '', worsened, '2025-02-10T09:11:37+08:00'], in: [continued]}
  - {gained: [F3, leverage_cap, '', resolved, '2025-02-10T09:11:37+08:00'], in: [continued]}
  - {lost: [F3, bond_floor, '', breach, '2025-02-10T09:11:58+08:00'], in: [continued]}
  - {gained: [F3, bond_floor, '', worsened, '2025-02-10T09:11:58+08:00'], in: [continued]}

# Until the close, borrowing repaid that morning is added back to cash, and `funding_due` warns of it instead.
Rolling repo:
  - in: [journal, resumed]
    figure: [F1, cash_floor None]
    was: [at_risk, '-1963454.43', '90091723.71', passive, '2025-02-07', '2025-02-07']
    now: [at_risk, '4036836.53', '90091723.71', passive, '2025-02-07', '2025-02-07']
  - in: [journal, resumed]
    figure: [F1, funding_due None]
    was: null
    now: [warning, '6000290.96', null, null, null, null]
  - in: [journal, resumed]
    figure: [F1, overdraft None]
    was: [breach, '12908101.83', null, active, '2025-02-06', '2025-02-06']
    now: [at_risk, '6907810.87', null, passive, '2025-02-07', '2025-02-07']
  - in: [continued]
    figure: [F1, overdraft None]
    was: [breach, '1471504.17', null, active, '2025-02-06', '2025-02-06']
    now: [breach, '1471504.17', null, active, '2025-02-07', '2025-02-07']
  - in: [checkpoint]
    figure: [F2, cash_floor None]
    was: [at_risk, '-4547915.24', '103218774.43', passive, '2025-02-06', '2025-02-06']
    now: [ok, '12452909.14', '103218774.43', null, null, null]
  - in: [checkpoint]
    figure: [F2, funding_due None]
    was: null
    now: [warning, '4423822.28', null, null, null, null]
  - in: [checkpoint]
    figure: [F2, overdraft None]
    was: [breach, '4423822.28', null, passive, '2025-02-05', '2025-02-05']
    now: null
  - in: [journal]
    figure: [F2, overdraft None]
    was: [breach, '1300000.87', null, passive, '2025-02-05', '2025-02-05']
    now: [breach, '1300000.87', null, passive, '2025-02-06', '2025-02-06']
  - in: [checkpoint]
    figure: [F4, cash_floor None]
    was: [ok, '78842551.11', '117997924.74', null, null, null]
    now: [ok, '83843278.51', '117997924.74', null, null, null]
  - {gained: [F1, overdraft, '', resolved, '2025-02-06T09:21:27+08:00'], in: [journal, resumed, continued]}
  - {gained: [F1, funding_due, '', warning, '2025-02-06T09:21:27+08:00'], in: [journal, resumed, continued]}
  - {lost: [F1, overdraft, '', breach, '2025-02-06T17:23:29+08:00'], in: [journal, resumed, continued]}
  - {lost: [F1, overdraft, '', overdue, '2025-02-06T17:23:29+08:00'], in: [journal, resumed, continued]}
  - {gained: [F1, overdraft, '', at_risk, '2025-02-07T09:00:32+08:00'], in: [journal, resumed, continued]}
  - {gained: [F1, overdraft, '', breach, '2025-02-10T09:00:14+08:00'], in: [continued]}
  - {gained: [F1, overdraft, '', overdue, '2025-02-10T09:00:14+08:00'], in: [continued]}
  - {gained: [F2, funding_due, '', warning, '2025-02-05T09:16:07+08:00'], in: [journal]}
  - {gained: [F2, overdraft, '', resolved, '2025-02-05T09:21:11+08:00'], in: [journal]}
  - {lost: [F2, overdraft, '', breach, '2025-02-05T17:21:28+08:00'], in: [journal]}
  - {lost: [F2, overdraft, '', overdue, '2025-02-05T17:21:28+08:00'], in: [journal]}
  - {lost: [F2, cash_floor, '', at_risk, '2025-02-06T09:00:18+08:00'], in: [journal]}
  - {gained: [F2, cash_floor, '', resolved, '2025-02-06T09:08:52+08:00'], in: [resumed, continued]}
  - {gained: [F2, overdraft, '', resolved, '2025-02-06T09:08:52+08:00'], in: [resumed, continued]}
  - {gained: [F2, funding_due, '', warning, '2025-02-06T09:08:52+08:00'], in: [resumed, continued]}
  - {gained: [F2, overdraft, '', breach, '2025-02-06T17:23:29+08:00'], in: [journal, resumed, continued]}
  - {gained: [F2, overdraft, '', overdue, '2025-02-06T17:23:29+08:00'], in: [journal]}
  - {gained: [F2, overdraft, '', resolved, '2025-02-10T09:00:48+08:00'], in: [continued]}
  - {gained: [F2, funding_due, '', warning, '2025-02-10T09:00:48+08:00'], in: [continued]}
  - {gained: [F2, overdraft, '', breach, '2025-02-10T09:18:01+08:00'], in: [continued]}

# These rows came within and went outside again between two closes, so they keep their first dates.
An episode lapses and resumes:
  - in: [journal, resumed]
    figure: [F0, bond_net_exposure None]
    was: [breach, '109696495.31', '141519593.19', active, '2025-02-07', '2025-02-07']
    now: [breach, '109696495.31', '141519593.19', active, '2025-02-06', '2025-02-06']
  - in: [continued]
    figure: [F0, overdraft None]
    was: [breach, '1728831.53', null, active, '2025-02-10', '2025-02-10']
    now: [breach, '1728831.53', null, active, '2025-02-07', '2025-02-07']
  - in: [journal]
    figure: [F1, bond_futures_short None]
    was: [breach, '43463844.00', '62419310.46', active, '2025-02-05', '2025-02-05']
    now: [breach, '43463844.00', '62419310.46', active, '2025-01-22', '2025-01-22']
  - in: [continued]
    figure: [F2, cash_floor None]
    was: [breach, '-3276400.18', '98248572.05', passive, '2025-02-10', '2025-02-10']
    now: [breach, '-3276400.18', '98248572.05', active, '2025-02-06', '2025-02-06']
  - in: [journal, resumed]
    figure: [F3, issuer_cap CO8]
    was: [breach, '9718954.97', '96886338.27', passive, '2025-02-06', '2025-02-19']
    now: [breach, '9718954.97', '96886338.27', passive, '2025-02-05', '2025-02-05']
  - {lost: [F0, overdraft, '', at_risk, '2025-02-10T09:18:22+08:00'], in: [continued]}
  - {gained: [F0, overdraft, '', breach, '2025-02-10T09:18:22+08:00'], in: [continued]}
  - {lost: [F0, overdraft, '', breach, '2025-02-10T17:21:58+08:00'], in: [continued]}
  - {lost: [F0, overdraft, '', overdue, '2025-02-10T17:21:58+08:00'], in: [continued]}
  - {lost: [F1, bond_futures_short, '', at_risk, '2025-02-05T09:19:03+08:00'], in: [journal]}
  - {gained: [F1, bond_futures_short, '', breach, '2025-02-05T09:19:03+08:00'], in: [journal]}
  - {lost: [F1, bond_futures_short, '', breach, '2025-02-05T17:21:28+08:00'], in: [journal]}
  - {lost: [F1, bond_futures_short, '', overdue, '2025-02-05T17:21:28+08:00'], in: [journal]}
  - {lost: [F2, cash_floor, '', at_risk, '2025-02-10T09:18:01+08:00'], in: [continued]}
  - {gained: [F2, cash_floor, '', breach, '2025-02-10T09:18:01+08:00'], in: [continued]}
  - {lost: [F2, cash_floor, '', breach, '2025-02-10T17:21:58+08:00'], in: [continued]}
  - {lost: [F2, cash_floor, '', overdue, '2025-02-10T17:21:58+08:00'], in: [continued]}

# F2 opened a side pocket, so the passive breaches that followed are due no sooner than 20 trading days after.
A side pocket's days run from its opening:
  - in: [journal]
    figure: [F2, cash_floor None]
    was: [breach, '-1527426.75', '98315786.15', active, '2025-02-06', '2025-02-06']
    now: [breach, '-1527426.75', '98315786.15', active, '2025-02-06', '2025-02-07']
  - in: [journal, resumed]
    figure: [F2, issuer_cap CO6]
    was: [breach, '10035219.88', '98315786.15', passive, '2025-02-07', '2025-02-21']
    now: [breach, '10035219.88', '98315786.15', passive, '2025-02-07', '2025-03-06']
  - in: [continued]
    figure: [F2, issuer_cap CO6]
    was: [breach, '10020257.88', '98248572.05', passive, '2025-02-07', '2025-02-21']
    now: [breach, '10020257.88', '98248572.05', passive, '2025-02-07', '2025-03-06']
  - {lost: [F2, cash_floor, '', overdue, '2025-02-06T17:23:29+08:00'], in: [journal]}

# The figure no longer waits for the day's end, so it is the same whichever of the two comes first.
An official NAV of today is compared at once:
  - {gained: [F0, nav_deviation, '', resolved, '2025-02-06T09:10:39+08:00'], in: [journal, resumed, continued]}
  - {gained: [F0, nav_deviation, '', warning, '2025-02-06T09:10:39+08:00'], in: [journal, resumed, continued]}
  - {gained: [F0, nav_deviation, '', breach, '2025-02-06T09:12:14+08:00'], in: [journal, resumed, continued]}
