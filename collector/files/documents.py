"""YAML files checked against a typed model, with errors that name the file, line, key and cure."""

import difflib
import re
import types
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from collector.files.content import read_text
from collector.model.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 2_000_000
_ERRORS_SHOWN = 10
_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PASTED_SPACES = re.compile("(?:^|[:-])[ \xa0]+", re.MULTILINE)  # Web pages indent with no-break spaces.
_NULLS = ("", "~", "null", "Null", "NULL")

Place = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


class Section(BaseModel):
    """A mapping in a user's file. Unknown keys are errors, and no error repeats a value."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True)


@dataclass(frozen=True)
class Document:
    """A YAML file's contents. Every scalar is text or None, so that `007`, `no` and `1:30` stay as typed."""

    path: Path
    data: Any
    lines: dict[Place, int]

    def where(self, place: Place) -> str:
        """Such as `rfdrift.yaml, line 4: controllers[0].host`."""
        known = next((place[:n] for n in range(len(place), 0, -1) if place[:n] in self.lines), None)
        key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place).lstrip(".")
        line = f", line {self.lines[known]}" if known else ""
        return f"{self.path}{line}: {key}" if key else str(self.path)

    def parse(self, model: type[Model], context: Any = None) -> Model:
        try:
            return model.model_validate(self.data, context=context)
        except ValidationError as failure:
            # A misspelt key also makes the right one missing, so the misspelling comes first.
            errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
            lines = [f"{self.where(error['loc'])}: {_cure(error, model)}" for error in errors[:_ERRORS_SHOWN]]
            raise InputError("\n".join(lines)) from None


def read_document(path: Path, limit_mb: int, expand: Callable[[str], str] = str) -> Document:
    """Read YAML (or JSON). `expand` rewrites each value; its ValueError is reported at the value's place."""
    text = _PASTED_SPACES.sub(lambda match: match[0].replace("\xa0", " "), read_text(path, limit_mb))
    try:
        _check_depth(text, path)
        root = yaml.compose(text, _Parser)
    except yaml.YAMLError as error:
        raise InputError(_syntax_error(path, error)) from None
    if root is None:
        raise InputError(f"{path}: the file is empty")
    places = Document(path, None, {})

    def convert(node: yaml.Node, place: Place) -> Any:
        places.lines.setdefault(place, node.start_mark.line + 1)
        if len(place) > MAX_DEPTH or len(places.lines) > MAX_VALUES:
            raise InputError(f"{path}: its aliases expand past {MAX_DEPTH} levels or {MAX_VALUES:,} values")
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, (*place, n)) for n, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return mapping(node, place)
        if not node.style and node.value in _NULLS:  # type: ignore[attr-defined]
            return None
        try:
            return expand(node.value)
        except ValueError as error:
            raise InputError(f"{places.where(place)}: {error}") from None

    def mapping(node: yaml.MappingNode, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = key_node.value if isinstance(key_node, yaml.ScalarNode) else "?"
            # In `{password:word}` the whole is a key. It may not be shown, so it is caught here.
            glued = re.match(r"([a-z_]+)[:= ].", key) if not value_node.value else None
            places.lines[(*place, glued[1] if glued else key)] = key_node.start_mark.line + 1
            if glued:
                raise InputError(f"{places.where((*place, glued[1]))}: put a colon and a space after the key")
            if key in own:
                raise InputError(f"{places.where((*place, key))}: the key stands twice; remove one")
            own[key] = convert(value_node, (*place, key))
        shared = own.pop("<<", None)
        for source in reversed(shared if isinstance(shared, list) else [shared]):
            merged.update(source if isinstance(source, dict) else {})
        # A key with nothing after it, such as a section that is all commented out, counts as left out.
        return {key: value for key, value in (merged | own).items() if value is not None}

    return Document(path, convert(root, ()), places.lines)


def _check_depth(text: str, path: Path) -> None:
    """Composing recurses in C, so deep nesting and alias bombs are refused from the flat stream of events."""
    sizes: dict[str | None, int] = {}
    open_nodes: list[tuple[str | None, int]] = []
    values = 0
    for event in yaml.parse(text, _Parser):
        values += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, values))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_nodes.pop()
            sizes[anchor] = values - before
        if len(open_nodes) > MAX_DEPTH or values > MAX_VALUES:
            raise InputError(f"{path}: past the limit of {MAX_DEPTH} levels or {MAX_VALUES:,} values")


def _syntax_error(path: Path, error: yaml.YAMLError) -> str:
    # The library's own message quotes the line, which may hold a secret.
    mark = getattr(error, "problem_mark", None)
    place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
    problem = str(getattr(error, "problem", None) or "it holds characters that are not text").split(" '")[0]
    return (
        f"{path}{place}: not valid YAML ({problem}). Indent with spaces, not tabs, "
        'and put quotes round values that hold : # { or other marks, as in "${NAME}"'
    )


def _cure(error: ErrorDetails, model: type[BaseModel]) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        keys = _keys_at(model, error["loc"][:-1])
        near = difflib.get_close_matches(str(error["loc"][-1]).lower(), keys, n=1)
        return f"unknown key; did you mean {near[0]}?" if near else f"unknown key; use {', '.join(keys)}"
    if kind == "missing":
        return "is required; add it"
    if kind in ("model_type", "dict_type"):
        return "should be a section of `key: value` lines"
    if kind in ("list_type", "tuple_type"):
        return "should be a list: `[a, b]`, or lines that start with `- `"
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return message.split(", unable to")[0]


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    for step in place:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        if step in fields:
            model = next(_models_in(fields[str(step)].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_origin(annotation) in (list, tuple, dict, Annotated, Union, types.UnionType):
        for argument in get_args(annotation):
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
