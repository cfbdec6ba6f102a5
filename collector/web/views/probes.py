"""/healthz and /metrics: what load balancers and Prometheus ask."""

import time

from flask import Blueprint, Response, g
from prometheus_client import generate_latest

from collector.model.health import Health
from collector.model.jsontext import dumps
from collector.store.store import Store
from collector.web.views.metrics import registry


def probes(store: Store, health: Health) -> Blueprint:
    routes, metrics = Blueprint("probes", __name__), registry(store, health)

    @routes.get("/healthz")
    def healthz() -> Response:
        problems = health.problems(time.monotonic())
        stalled = any(problem.fatal for problem in problems)
        body: dict[str, object] = {"status": "stalled" if stalled else "degraded" if problems else "ok"}
        if g.admitted:  # They name controllers and files.
            body["problems"] = [problem._asdict() for problem in problems]
        return Response(dumps(body) + "\n", 503 if stalled else 200, mimetype="application/json")

    @routes.get("/metrics")
    def prometheus() -> Response:
        return Response(generate_latest(metrics), content_type="text/plain; version=0.0.4; charset=utf-8")

    return routes
