global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

# To be told when a rule fires, name your Alertmanager:
# alerting:
#   alertmanagers:
#     - static_configs: [{targets: ["alertmanager:9093"]}]

scrape_configs:
  - job_name: fundwatch
    authorization:
      credentials_file: /secrets/prometheus/token
    # Compose answers a service's name with the address of each of its containers.
    dns_sd_configs:
      - names: [sequencer, monitor, notifier, archiver]
        type: A
        port: 8600
        refresh_interval: 10s
