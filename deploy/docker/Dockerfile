# From the project's root: docker build -f deploy/docker/Dockerfile -t rfdrift .
FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY analyzers analyzers
COPY collector collector
RUN python -m venv /opt/rfdrift && /opt/rfdrift/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --home-dir /var/lib/rfdrift --no-create-home rfdrift \
    && install -d -o rfdrift -g rfdrift -m 750 /var/lib/rfdrift
COPY --from=build /opt/rfdrift /opt/rfdrift
ENV PATH=/opt/rfdrift/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
WORKDIR /var/lib/rfdrift
VOLUME /var/lib/rfdrift
EXPOSE 9470
HEALTHCHECK --interval=1m --timeout=15s --start-period=5m \
    CMD ["python", "-c", "from http.client import HTTPConnection as To; c = To('127.0.0.1', 9470); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["rfdrift"]
CMD ["run", "-c", "/etc/rfdrift/rfdrift.yaml"]
