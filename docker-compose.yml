# One machine, with one broker. docs/deploy.md is the guide.
x-fundwatch: &fundwatch
  image: fundwatch:local
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-role: &role
  <<: *fundwatch
  restart: unless-stopped
  stop_grace_period: 15s
  environment:
    FUNDWATCH_KAFKA: kafka:19092
    FUNDWATCH_REDIS: redis://redis:6379/0
    FUNDWATCH_ARCHIVE_FILE: /secrets/service/archive
    FUNDWATCH_FOUR_EYES: ${FUNDWATCH_FOUR_EYES:-}
    FUNDWATCH_TOKEN_FILE: /secrets/service/token
    FUNDWATCH_TOKENS: /secrets/service/tokens.yaml
    FUNDWATCH_DAY_END: ${FUNDWATCH_DAY_END:-17:00}
    FUNDWATCH_LANGUAGE: ${FUNDWATCH_LANGUAGE:-zh}
    FUNDWATCH_WEBHOOK: ${FUNDWATCH_WEBHOOK:-}
    FUNDWATCH_PROXY: ${FUNDWATCH_PROXY:-}
    FUNDWATCH_CONSOLE_URL: ${FUNDWATCH_CONSOLE_URL:-http://127.0.0.1:8600/}
  volumes: ["service-secrets:/secrets/service:ro"]
  depends_on:
    secrets: {condition: service_completed_successfully}
    kafka: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  # Builds the image for all. Makes random secrets on the first start, and leaves them alone afterwards.
  secrets:
    <<: *fundwatch
    build: {context: ., dockerfile: deploy/Dockerfile}
    command: [python, /opt/fundwatch/make_secrets.py, /secrets]
    network_mode: none
    healthcheck: {disable: true}
    volumes:
      - service-secrets:/secrets/service
      - prometheus-secrets:/secrets/prometheus
      - grafana-secrets:/secrets/grafana
      - postgres-secrets:/secrets/postgres

  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    logging: *logging
    ports: ["127.0.0.1:9092:9092"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      # fundwatch creates its topics with their own retention and message size.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:19092"]
      interval: 15s
      timeout: 15s
      retries: 8
      start_period: 30s

  redis:
    image: redis:8.2.11-alpine
    restart: unless-stopped
    logging: *logging
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      timeout: 3s
      retries: 24

  # The archive. No role waits for it.
  postgres:
    image: postgres:15.18-alpine
    restart: unless-stopped
    logging: *logging
    environment:
      POSTGRES_USER: fundwatch
      POSTGRES_PASSWORD_FILE: /secrets/postgres/password
    volumes:
      - postgres-secrets:/secrets/postgres:ro
      - postgres:/var/lib/postgresql/data
    depends_on:
      secrets: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, pg_isready, -q, -U, fundwatch]
      interval: 10s
      timeout: 3s
      retries: 12

  # Every role serves the whole API. The port is published here so that the monitors can scale.
  sequencer:
    <<: *role
    command: [fundwatch, run, --role, sequencer]
    ports: ["127.0.0.1:8600:8600"]

  monitor:
    <<: *role
    command: [fundwatch, run, --role, monitor]

  notifier:
    <<: *role
    command: [fundwatch, run, --role, notifier]

  archiver:
    <<: *role
    command: [fundwatch, run, --role, archiver]

  prometheus:
    image: prom/prometheus:v3.13.5
    restart: unless-stopped
    logging: *logging
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=30d
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus-secrets:/secrets/prometheus:ro
      - prometheus:/prometheus
    depends_on:
      secrets: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 10s
      timeout: 3s
      retries: 12

  grafana:
    image: grafana/grafana:13.3.1
    restart: unless-stopped
    logging: *logging
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /secrets/grafana/password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/funds.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana-secrets:/secrets/grafana:ro
      - grafana:/var/lib/grafana
    depends_on:
      secrets: {condition: service_completed_successfully}
      prometheus: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 10s
      timeout: 3s
      retries: 12

  demo-feed:
    <<: *fundwatch
    profiles: [demo]
    restart: on-failure
    command: [python, -m, streams.demo.feed]
    environment:
      FUNDWATCH_KAFKA: kafka:19092
    healthcheck: {disable: true}
    depends_on:
      sequencer: {condition: service_healthy}

volumes:
  kafka:
  redis:
  postgres:
  prometheus:
  grafana:
  service-secrets:
  prometheus-secrets:
  grafana-secrets:
  postgres-secrets:
