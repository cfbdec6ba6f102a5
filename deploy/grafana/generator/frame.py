"""What all dashboards share: the data source, the variables and the alert marks."""

from typing import Any

from grafana_foundation_sdk.builders import dashboard as build
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.common import DataSourceRef

SOURCE = DataSourceRef(type_val="influxdb", uid="${datasource}")
#: The window of every panel that reads all links or all clients, whatever the time picker says.
LAST_HOUR = "time > now() - 1h"


class Query(Builder[Dataquery], Dataquery):
    """Raw InfluxQL. The SDK has no builder for this data source."""

    def __init__(self, text: str, **options: Any) -> None:
        self._fields = {"datasource": SOURCE, "query": " ".join(text.split()), "rawQuery": True, **options}

    def build(self) -> Dataquery:
        return self

    def to_json(self) -> dict[str, Any]:
        return self._fields


def chosen(key: str, variable: str = "") -> str:
    """`key` has one of the variable's values. Without `:regex`, a name that starts with a digit goes raw."""
    return f'"{key}" =~ /^${{{variable or key}:regex}}$/'


CONTROLLER, FLOOR, BAND = chosen("controller"), chosen("floor"), chosen("band")


def one_of(name: str, label: str, measurement: str, where: str = "", key: str = "") -> build.QueryVariable:
    """A variable that holds one value of a tag."""
    text = f'SHOW TAG VALUES FROM "{measurement}" WITH KEY = "{key or name}"'
    text += f" WHERE {where}" if where else ""
    return (
        build.QueryVariable(name)
        .label(label)
        .datasource(SOURCE)
        .query(text)
        .definition(text)
        .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
        .sort(model.VariableSort.ALPHABETICAL_CASE_INSENSITIVE_ASC)
    )


def _several(variable: build.QueryVariable) -> build.QueryVariable:
    return variable.multi(True).include_all(True).current(model.VariableOption(text="All", value="$__all"))


def any_of(name: str, label: str, measurement: str) -> build.QueryVariable:
    """A variable that starts at All, which also takes in the points that lack the tag."""
    return _several(one_of(name, label, measurement)).all_value(".*")


def controllers() -> build.QueryVariable:
    return any_of("controller", "Controller", "rf_poll")


def places(*, one_ap: bool) -> list[build.QueryVariable]:
    """Only rf_ap knows floors, so the hidden `aps` carries the choice of floor to the other series."""
    # With no site there is no floor tag. The second test lets All through without relying on one.
    where = f"{CONTROLLER} AND ({FLOOR} OR {chosen('ap', 'floor')})"
    return [
        controllers(),
        any_of("floor", "Floor", "rf_ap"),
        any_of("band", "Band (GHz)", "rf_radio"),
        _several(one_of("aps", "APs", "rf_ap", where, "ap")).hide(model.VariableHide.HIDE_VARIABLE),
        *([one_of("ap", "AP", "rf_ap", where)] if one_ap else []),
    ]


def frame(
    name: str, title: str, about: str, since: str, variables: list[build.QueryVariable], *parts: Any
) -> build.Dashboard:
    """`parts` are panels, which fill lines of 24 columns, and the titles of rows."""
    source = build.DatasourceVariable("datasource").label("Data source").type("influxdb")
    source.current(model.VariableOption(text="rfdrift", value="rfdrift"))
    others = build.DashboardLink("rfdrift").type(model.DashboardLinkType.DASHBOARDS).tags(["rfdrift"])
    board = (
        build.Dashboard(f"rfdrift: {title}")
        .uid(f"rfdrift-{name}")
        .description(about)
        .tags(["rfdrift"])
        .time(f"now-{since}", "now")
        .refresh("5m")
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .link(others.keep_time(True).include_vars(True))
        .variables([source, *variables])
        .annotation(_alert_marks())
    )
    for part in parts:
        if isinstance(part, str):
            board.with_row(build.Row(part))
        else:
            board.with_panel(part)
    return board


def _alert_marks() -> build.AnnotationQuery:
    query = Query(
        'SELECT "summary", "state", "kind" FROM "rf_alert" WHERE $timeFilter ORDER BY time DESC LIMIT 500',
        refId="Anno",
        fromAnnotations=True,
        textColumn="summary",
        tagsColumn="state,kind",
    )
    return build.AnnotationQuery().name("Alerts").datasource(SOURCE).icon_color("red").target(query)
