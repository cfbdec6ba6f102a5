"""The four kinds of panel in use."""

from collections.abc import Mapping
from typing import Any

from grafana_foundation_sdk.builders import common, dashboard, stat, table, text, timeseries
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model

from deploy.grafana.generator.frame import SOURCE, Query

#: A column's heading, and then its unit and decimals if it holds numbers, or a URL that it leads to.
Column = tuple[str] | tuple[str, str] | tuple[str, str, int]

_VALUE = "${__value.raw:percentencode}&${__url_time_range}"
TO_LINKS = f"/d/rfdrift-links?var-datasource=${{datasource}}&var-ap={_VALUE}"
TO_CLIENTS = f"/d/rfdrift-clients?var-datasource=${{datasource}}&var-ap={_VALUE}"
TO_CLIENT = f"/d/rfdrift-clients?var-datasource=${{datasource}}&${{ap:queryparam}}&var-client={_VALUE}"
BAND_COLUMN: dict[str, Column] = {"band": ("Band (GHz)",)}


def over_time(select: str, measurement: str, where: str, *tags: str, fill: str = "none") -> str:
    groups = "".join(f', "{tag}"' for tag in tags)
    return (
        f'SELECT {select} FROM "{measurement}" WHERE {where} AND $timeFilter '
        f"GROUP BY time($__interval){groups} fill({fill})"
    )


def graph(title: str, about: str, unit: str, query: str, alias: str, width: int = 12) -> timeseries.Panel:
    legend = common.VizLegendOptions().show_legend(True).display_mode(style.LegendDisplayMode.LIST)
    return (
        _panel(timeseries.Panel(), title, about, width, 9)
        .with_target(Query(query, refId="A", resultFormat="time_series", alias=alias))
        .unit(unit)
        .max_data_points(500)
        .point_size(4)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .legend(legend.placement(style.LegendPlacement.BOTTOM))
    )


def bars(panel: timeseries.Panel) -> timeseries.Panel:
    return panel.draw_style(style.GraphDrawStyle.BARS).fill_opacity(70).min(0).decimals(0)


def steps(panel: timeseries.Panel) -> timeseries.Panel:
    return panel.line_interpolation(style.LineInterpolation.STEP_AFTER).decimals(0)


def figure(
    title: str, about: str, query: str, width: int, *, red_from: float | None = None, count: str = ""
) -> stat.Panel:
    """The query's `value`; or, given `count`, how many rows there are in that column."""
    colours = [model.Threshold(color="text")]
    colours += [] if red_from is None else [model.Threshold(value=red_from, color="red")]
    reduce = common.ReduceDataOptions().calcs(["count" if count else "lastNotNull"])
    return (
        _panel(stat.Panel(), title, about, width, 4)
        .with_target(Query(query, refId="A", resultFormat="table"))
        .reduce_options(reduce.fields(f"/^{count or 'value'}$/"))
        .unit("locale")
        .graph_mode(style.BigValueGraphMode.NONE)
        .thresholds(dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(colours))
    )


def listing(
    title: str, about: str, query: str, columns: Mapping[str, Column], sort: str, width: int = 12
) -> table.Panel:
    """Shows `columns` in their order. `sort` names one, with a leading minus for largest first."""
    panel = (
        _panel(table.Panel(), title, about, width, 9)
        .with_target(Query(query, refId="A", resultFormat="table"))
        .filterable(True)
        .with_transformation(transform("sortBy", sort=[{"field": sort.lstrip("-"), "desc": sort[0] == "-"}]))
        .with_transformation(
            transform(
                "organize",
                excludeByName={"Time": "Time" not in columns},
                indexByName={name: place for place, name in enumerate(columns)},
            )
        )
    )
    for name, column in columns.items():
        settings: dict[str, Any] = {"displayName": column[0]}
        if len(column) == 2:
            settings["links"] = [{"title": "Look closer", "url": column[1]}]
        elif len(column) == 3:
            settings |= {"unit": column[1], "decimals": column[2]}
        panel.override_by_name(name, [model.DynamicConfigValue(*setting) for setting in settings.items()])
    return panel


def note(title: str, markdown: str) -> text.Panel:
    return text.Panel().title(title).content(markdown).span(24).height(3)


def transform(kind: str, **options: Any) -> model.DataTransformerConfig:
    return model.DataTransformerConfig(id_val=kind, options=options)


def _panel(panel: Any, title: str, about: str, width: int, height: int) -> Any:
    return panel.title(title).description(about).datasource(SOURCE).span(width).height(height)
