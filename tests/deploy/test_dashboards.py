"""What can be told from the JSON alone."""

import itertools
import re

import pytest
import yaml

from benchmarks.rigs.grafana import FOLDER, dashboards, panels, queries, variables
from collector.render.serializers.fading import K_MEANING
from deploy.grafana.generator.files import files

every_dashboard = pytest.mark.parametrize("dashboard", dashboards().values(), ids=dashboards())
# Each is in InfluxDB 3's table of InfluxQL support.
PORTABLE_FUNCTIONS = {"count", "sum", "mean", "min", "max", "first", "last", "top", "bottom"}


def test_the_json_is_what_the_generator_gives():
    on_disk = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.iterdir()}
    assert on_disk == files(), "run: python -m deploy.grafana.generator"
    assert len(on_disk) == 5


@every_dashboard
def test_queries_keep_to_what_every_influxdb_takes(dashboard):
    for query in queries(dashboard):
        assert set(re.findall(r"(\w+)\(", query)) <= PORTABLE_FUNCTIONS | {"time", "now", "fill"}, query
        assert not re.search(r"\b(SLIMIT|SOFFSET|INTO|SHOW (?!TAG VALUES))", query), query


@every_dashboard
def test_every_variable_is_used_and_only_as_an_escaped_regex(dashboard):
    text = " ".join(queries(dashboard))
    escaped = r"=~ /\^\$\{(\w+):regex\}\$/"
    assert set(re.findall(escaped, text)) == {variable["name"] for variable in variables(dashboard)}
    assert set(re.findall(r"\$\S?\w*", re.sub(escaped, "", text))) <= {"$timeFilter", "$__interval"}


@every_dashboard
def test_no_panel_reads_every_link_or_client_for_more_than_an_hour(dashboard):
    single = {v["name"] for v in variables(dashboard) if not v.get("multi") and not v.get("includeAll")}
    for title, panel in panels(dashboard).items():
        query = panel["targets"][0]["query"]
        if re.search(r'FROM "rf_(link|fading|client)', query):
            by_tag = "client" if "rf_client" in query else "tx|rx"
            narrow = single & set(re.findall(rf'"(?:{by_tag})" =~ /\^\$\{{(\w+)', query))
            assert narrow or (panel["type"] == "table" and "time > now() - 1h" in query), title


@every_dashboard
def test_panels_have_units_and_words_and_do_not_overlap(dashboard):
    for title, panel in panels(dashboard).items():
        assert panel["description"], title
        assert panel["type"] == "table" or panel["fieldConfig"]["defaults"]["unit"], title
    cells = [
        cell
        for place in (panel["gridPos"] for panel in dashboard["panels"])
        for cell in itertools.product(
            range(place["x"], place["x"] + place["w"]), range(place["y"], place["y"] + place["h"])
        )
    ]
    assert len(cells) == len(set(cells)) == 24 * (1 + max(y for _, y in cells))
    assert max(x for x, _ in cells) == 23


@pytest.mark.parametrize("name", ["links", "clients"])
def test_k_is_explained_where_it_is_shown(name):
    assert K_MEANING in (FOLDER / f"{name}.json").read_text(encoding="utf-8")


def test_links_lead_to_dashboards_and_variables_that_exist():
    known = {d["uid"]: {v["name"] for v in d["templating"]["list"]} for d in dashboards().values()}
    links = re.findall(r'"/d/([\w-]+)\?(.*)"', "".join(files().values()))
    assert links
    for uid, parameters in links:
        assert set(re.findall(r"var-(\w+)=", parameters)) <= known[uid]


def test_the_provisioned_source_is_the_default_and_holds_no_secret():
    text = (FOLDER.parent / "provisioning/datasources/rfdrift.yaml").read_text()
    (source,) = yaml.safe_load(text)["datasources"]
    assert all(re.fullmatch(r"\$\w+", value) for value in source["secureJsonData"].values())
    assert {d["templating"]["list"][0]["current"]["value"] for d in dashboards().values()} == {source["uid"]}
