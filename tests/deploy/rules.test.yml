# For `promtool test rules`. Each test compares the whole set of firing alerts, so an extra one fails it too.
rule_files: [../../deploy/prometheus/rules.yml]
evaluation_interval: 1m
tests:
  - name: a healthy service with a standby is quiet
    interval: 1m
    input_series:
      - &up {series: 'up{job="fundwatch"}', values: 1x40}
      - &monitor {series: 'fundwatch_ready{role="monitor"}', values: 1x40}
      - &notifier {series: 'fundwatch_ready{role="notifier"}', values: 1x40}
      - &sequencer {series: 'fundwatch_sequencer_active', values: 1x40}
      - {series: 'fundwatch_sequencer_active{instance="standby"}', values: 0x40}
      - {series: 'fundwatch_calendar_end_timestamp_seconds{instance="standby"}', values: 0x40}
      - {series: 'fundwatch_market_open', values: 1x40}
      - {series: 'fundwatch_last_price_timestamp_seconds', values: 0+60x40}
      - {series: 'fundwatch_journal_partitions', values: 1x40}
      - {series: 'fundwatch_incomplete{partition="0"}', values: 0x40}
      - {series: 'fundwatch_fund_has_book', values: 1x40}
      - {series: 'fundwatch_input_lag_messages', values: 20x40}
      - {series: 'fundwatch_journal_lag_records', values: 3x40}
      - {series: 'fundwatch_events_rejected_total', values: 7x40}
      - {series: 'fundwatch_faults_total', values: 1x40}
      - {series: 'fundwatch_receiver_waiting_seconds', values: 300x40}
      - {series: 'fundwatch_receiver_failed_alerts', values: 0x40}
      - {series: 'fundwatch_deliveries_total{receiver="ops",outcome="failed"}', values: 0 1 2x38}
    promql_expr_test:
      - expr: &firing group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples: []
      - expr: *firing
        eval_time: 35m
        exp_samples: []

  - name: holidays and nights are quiet, and a silent open is not
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_market_open', values: 0x19 1x20}
      - {series: 'fundwatch_last_price_timestamp_seconds', values: 0x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 19m
        exp_samples: []
      - expr: *firing
        eval_time: 22m
        exp_samples: []
      - expr: *firing
        eval_time: 24m
        exp_samples:
          - {labels: '{alertname="FundwatchFeedSilent"}', value: 1}

  - name: a feed that starts a minute after the open is quiet
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_market_open', values: 0x19 1x20}
      - {series: 'fundwatch_last_price_timestamp_seconds', values: 0x20 1260+60x19}
    promql_expr_test:
      - expr: *firing
        eval_time: 21m
        exp_samples: []
      - expr: *firing
        eval_time: 24m
        exp_samples: []

  - name: a feed stops in trading hours
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_market_open', values: 1x40}
      - {series: 'fundwatch_last_price_timestamp_seconds', values: 0+60x10 600x29}
    promql_expr_test:
      - expr: *firing
        eval_time: 14m
        exp_samples: []
      - expr: *firing
        eval_time: 17m
        exp_samples:
          - {labels: '{alertname="FundwatchFeedSilent"}', value: 1}

  - name: every container leaves DNS
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: 0x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="FundwatchRoleMissing"}', value: 1}
          - {labels: '{alertname="FundwatchNoSequencer"}', value: 1}

  - name: a worker dies and its partition stays unowned
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'up{job="fundwatch",instance="b"}', values: 1x4 0x9}
      - {series: 'fundwatch_journal_partitions', values: 2x40}
      - {series: 'fundwatch_incomplete{partition="0"}', values: 0x40}
      - {series: 'fundwatch_incomplete{partition="1"}', values: 0x4 stale}
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="FundwatchWorkerDown"}', value: 1}
          - {labels: '{alertname="FundwatchPartitionUnowned"}', value: 1}

  - name: a backlog
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_ready{role="sequencer"}', values: 0x9}
      - {series: 'fundwatch_input_lag_messages', values: 5000x9}
      - {series: 'fundwatch_journal_lag_records', values: 500x9}
      - {series: 'fundwatch_alert_latency_seconds_bucket{le="5.0"}', values: 0x9}
      - {series: 'fundwatch_alert_latency_seconds_bucket{le="15.0"}', values: 0+5x9}
      - {series: 'fundwatch_alert_latency_seconds_bucket{le="+Inf"}', values: 0+5x9}
    promql_expr_test:
      - expr: *firing
        eval_time: 1m
        exp_samples: []
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="FundwatchNotReady"}', value: 1}
          - {labels: '{alertname="FundwatchInputLagging"}', value: 1}
          - {labels: '{alertname="FundwatchJournalLagging"}', value: 1}
          - {labels: '{alertname="FundwatchAlertsSlow"}', value: 1}

  - name: books in doubt
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_incomplete{partition="0"}', values: 0x29 1x9}
      - {series: 'fundwatch_fund_has_book', values: 0x40}
      - {series: 'fundwatch_faults_total', values: 0x29 1x9}
      - {series: 'fundwatch_reload_failed{file="tokens"}', values: 0x29 1x9}
      - {series: 'fundwatch_events_rejected_total', values: 0x29 1x9}
    promql_expr_test:
      - expr: *firing
        eval_time: 29m
        exp_samples: []
      - expr: *firing
        eval_time: 33m
        exp_samples:
          - {labels: '{alertname="FundwatchBookIncomplete"}', value: 1}
          - {labels: '{alertname="FundwatchBookMissing"}', value: 1}
          - {labels: '{alertname="FundwatchFault"}', value: 1}
          - {labels: '{alertname="FundwatchEditIgnored"}', value: 1}
          - {labels: '{alertname="FundwatchEventsRejected"}', value: 1}

  - name: the calendar comes within 31 days of its end
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_calendar_end_timestamp_seconds', values: 2679000x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 9m
        exp_samples: []
      - expr: *firing
        eval_time: 17m
        exp_samples:
          - {labels: '{alertname="FundwatchCalendarEnding"}', value: 1}

  - name: a receiver is down
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_deliveries_total{receiver="ops",outcome="failed"}', values: 0+2x20}
      - {series: 'fundwatch_receiver_waiting_seconds{receiver="ops"}', values: 0+60x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="FundwatchDeliveryFailing"}', value: 1}
      - expr: *firing
        eval_time: 13m
        exp_samples:
          - {labels: '{alertname="FundwatchDeliveryFailing"}', value: 1}
          - {labels: '{alertname="FundwatchDeliveryBacklog"}', value: 1}

  - name: a receiver refuses
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_receiver_failed_alerts', values: 0 0 3x5}
    promql_expr_test:
      - expr: *firing
        eval_time: 1m
        exp_samples: []
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="FundwatchAlertsUndelivered"}', value: 1}

  - name: alerts are dropped
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_deliveries_total{receiver="ops",outcome="dropped"}', values: 0 0 3x5}
    promql_expr_test:
      - expr: *firing
        eval_time: 1m
        exp_samples: []
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="FundwatchAlertsUndelivered"}', value: 1}

  - name: the archive falls behind
    interval: 1m
    input_series:
      - *up
      - *monitor
      - *notifier
      - *sequencer
      - {series: 'fundwatch_archive_current', values: 1 0x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples: []
      - expr: *firing
        eval_time: 17m
        exp_samples:
          - {labels: '{alertname="FundwatchArchiveBehind"}', value: 1}
