"""Puts the pages, the API and the probes behind one gate."""

from flask import Flask

from analyzers.site import Layout
from collector.config.settings import Settings
from collector.health import Health
from collector.store.store import Store
from collector.web.access import Gate
from collector.web.probes import probes


def create_app(settings: Settings, store: Store, health: Health, layout: Layout | None) -> Flask:
    app = Flask(__name__)
    Gate(app, settings.web)
    app.register_blueprint(probes(store, health))
    return app
