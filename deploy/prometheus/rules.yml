# The monitor's own health. Breaches go out through the notifier, not through these rules.
groups:
  - name: fundwatch
    rules:
      - alert: FundwatchWorkerDown
        expr: up{job="fundwatch"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A worker cannot be scraped.
      # A stopped container leaves DNS, and its `up` goes with it.
      - alert: FundwatchRoleMissing
        expr: absent(fundwatch_ready{role="monitor"}) or absent(fundwatch_ready{role="notifier"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No worker runs this role.
      - alert: FundwatchNoSequencer
        expr: absent(fundwatch_sequencer_active == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No sequencer is active, so no event is judged.
      - alert: FundwatchPartitionUnowned
        expr: max(fundwatch_journal_partitions) > (count(count by (partition) (fundwatch_incomplete)) or vector(0))
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Some funds have no monitor.
      - alert: FundwatchNotReady
        expr: fundwatch_ready == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A role is behind or cut off. Its /readyz says why.
      - alert: FundwatchInputLagging
        expr: max(fundwatch_input_lag_messages) > 1000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Input is waiting for the sequencer.
      - alert: FundwatchJournalLagging
        expr: max by (partition) (fundwatch_journal_lag_records) > 100
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: The journal is waiting for a monitor.
      - alert: FundwatchAlertsSlow
        expr: histogram_quantile(0.9, sum by (le) (rate(fundwatch_alert_latency_seconds_bucket[5m]))) > 5
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: More than a tenth of alerts take over 5 s.
      # `for` also gives the feed time after the open, the lunch break and a takeover.
      - alert: FundwatchFeedSilent
        expr: time() - max(fundwatch_last_price_timestamp_seconds) > 120 and max(fundwatch_market_open) == 1
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: The exchanges are open and no current price is arriving.
      - alert: FundwatchEventsRejected
        expr: sum by (topic) (increase(fundwatch_events_rejected_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Input was rejected, so a book may lack a deal. Run fundwatch rejected.
      - alert: FundwatchBookIncomplete
        expr: max by (partition) (fundwatch_incomplete) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Events were lost. Send new snapshots.
      - alert: FundwatchBookMissing
        expr: max by (manager, fund) (fundwatch_fund_has_book) == 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: A registered fund has had no snapshot, so it is not judged.
      - alert: FundwatchFault
        expr: sum by (kind) (increase(fundwatch_faults_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A monitor worked around a bug or damaged data. Read its log.
      - alert: FundwatchEditIgnored
        expr: max by (file) (fundwatch_reload_failed) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: An edit of the receivers or tokens has a mistake, so the earlier ones are in force. Read the log.
      # A day's close takes the archiver a while. A service with no archive has no such series.
      - alert: FundwatchArchiveBehind
        expr: max(fundwatch_archive_current) == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The archive's database is away, or the archiver is behind. Monitoring goes on. Read its log.
      - alert: FundwatchCalendarEnding
        expr: (max(fundwatch_calendar_end_timestamp_seconds) > 0) - time() < 31 * 86400
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The known holidays end within 31 days, or have ended. Add a holiday file.
      - alert: FundwatchDeliveryFailing
        expr: sum by (receiver) (increase(fundwatch_deliveries_total{outcome="failed"}[2m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A receiver keeps failing. Run fundwatch notify status.
      # Damping holds an alert back for five minutes by design.
      - alert: FundwatchDeliveryBacklog
        expr: max by (receiver) (fundwatch_receiver_waiting_seconds) > 600
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: An alert has waited over ten minutes for a receiver.
      - alert: FundwatchAlertsUndelivered
        expr: >-
          max by (receiver) (fundwatch_receiver_failed_alerts) > 0
          or sum by (receiver) (increase(fundwatch_deliveries_total{outcome="dropped"}[1h])) > 0
        labels: {severity: critical}
        annotations:
          summary: Alerts were set aside or dropped. Run fundwatch notify failed.
