"""The page of config keys. Keys, defaults and choices come from the pydantic models."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from collector.config.values import Duration
from collector.model.times import format_duration

_HEAD = """\
# Configuration

`rfdrift init` writes [a commented config](../../collector/config/template.yaml). Only `controllers` is required, and an
unknown key is an error. SIGHUP reloads the config and the site.

`${NAME}` in any value is that environment variable, or else that systemd credential; `$${NAME}` is the text itself.
Durations run from `1s` up, as `90s`, `1h30m` or `2w`. Relative paths start at the config file. `[]` marks a list.
In brackets stand the default, and then any other choices.
"""
_TAIL = """
## Rehearsing an incident

The detector's time scales follow `learn` and `hold`. With a simulated controller polled every second,
`analysis: {interval: 2s}` and `drift: {learn: 60s, hold: 8s}` run a whole incident in two minutes.
"""
_IS_DURATION = get_args(Duration)[1]


def page(model: type[BaseModel], meanings: Mapping[str, str]) -> str:
    """Raises ValueError unless `meanings` has an entry for each key, and no other."""
    sections = list(_sections(model, ""))
    keys = {prefix + name for prefix, fields in sections for name in fields}
    if odd := sorted(keys ^ meanings.keys()):
        raise ValueError(f"docs/generator/meanings.py must list every config key and no other: {', '.join(odd)}")
    lines = [_HEAD]
    for prefix, fields in sections:
        lines += [f"## `{prefix[:-1]}`\n"] if prefix and fields else []
        lines += [_entry(name, field, meanings[prefix + name]) for name, field in fields.items()]
        lines += [""] * bool(fields)
    return "\n".join(lines) + _TAIL


def _sections(model: type[BaseModel], prefix: str) -> Iterator[tuple[str, dict[str, FieldInfo]]]:
    """Each section's prefix and plain keys, and then the sections within it."""
    inner = {name: _model_in(field.annotation) for name, field in model.model_fields.items()}
    yield prefix, {name: field for name, field in model.model_fields.items() if inner[name] is None}
    for name, section in inner.items():
        if section:
            is_list = get_origin(model.model_fields[name].annotation) is tuple
            yield from _sections(section, f"{prefix}{name}{'[]' * is_list}.")


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _entry(name: str, field: FieldInfo, meaning: str) -> str:
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    others = ", ".join(f"`{choice}`" for choice in choices if choice != field.default)
    shown = "; ".join(filter(None, (_default(field), others)))
    return f"- `{name}`" + (f" ({shown})" if shown else "") + (f": {meaning}" if meaning else "")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default is None or type(default) in (dict, tuple):
        return ""
    if _IS_DURATION in field.metadata:
        return f"`{format_duration(default)}`"
    return f"`{default:g}`" if isinstance(default, float) else f"`{default}`"
