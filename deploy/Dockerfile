# Build from the repository's root: docker build -f deploy/Dockerfile -t fundwatch:local .
FROM python:3.11.18-slim-trixie AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY processors processors
COPY streams streams
# No extras, so no embedded broker or Redis.
RUN python -m venv /opt/fundwatch \
    && /opt/fundwatch/bin/pip install --quiet --no-cache-dir -c constraints.txt . \
    && /opt/fundwatch/bin/pip uninstall --quiet --yes pip

FROM python:3.11.18-slim-trixie
RUN useradd --uid 10001 --no-create-home fundwatch \
    && install -d -o fundwatch /secrets/service /secrets/prometheus /secrets/grafana /secrets/postgres
COPY --from=build /opt/fundwatch /opt/fundwatch
COPY deploy/make_secrets.py /opt/fundwatch/make_secrets.py
# On this address the service refuses to start without a token.
ENV PATH=/opt/fundwatch/bin:$PATH PYTHONUNBUFFERED=1 FUNDWATCH_HTTP=0.0.0.0:8600
USER 10001
WORKDIR /tmp
EXPOSE 8600
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "from streams.config import settings; from streams.transport import api_client; api_client.get(settings.load_settings(), '/readyz')"]
CMD ["fundwatch", "run"]
