"""The page of commands, from click's own definitions."""

import textwrap
from collections.abc import Iterator

import click

from collector.commands.inputs import reader_options

_HEAD = """\
# Commands

`--help` explains each option and gives examples. Results go to standard output, as a table or as
[one JSON document](json.md), and logs to standard error. The exit code is 0 on success, 1 when the work failed, and 2
for bad usage, config or input. Below, a lone value that is not in capitals is the default. `TABLE-OPTIONS` settle
[ambiguous files](files.md).
"""
_TABLE_OPTIONS = {option.name for option in click.command()(reader_options(lambda: None)).params}
_WIDTH = 110


def page(root: click.Group) -> str:
    context = click.Context(root, info_name="rfdrift")
    entries = [line for each in _commands(context) for line in (f"# {_summary(each.command)}", *_synopsis(each))]
    return "\n".join([_HEAD, "```sh", *entries, "```\n"])


def _commands(parent: click.Context) -> Iterator[click.Context]:
    """Every command that does something, depth first."""
    group = parent.command
    if not isinstance(group, click.Group):
        return
    for name in group.list_commands(parent):
        if (command := group.get_command(parent, name)) is None or command.hidden:
            continue
        context = click.Context(command, parent, info_name=name)
        if not isinstance(command, click.Group) or command.invoke_without_command:
            yield context
        yield from _commands(context)


def _summary(command: click.Command) -> str:
    return command.get_short_help_str(limit=200)


def _synopsis(context: click.Context) -> list[str]:
    parameters, names = context.command.params, [context.command_path]
    if reads_tables := {parameter.name for parameter in parameters} >= _TABLE_OPTIONS:
        parameters = [parameter for parameter in parameters if parameter.name not in _TABLE_OPTIONS]
    names += [each.make_metavar(context) for each in parameters if isinstance(each, click.Argument)]
    names += [_option(each, context) for each in parameters if isinstance(each, click.Option) and not each.hidden]
    names += ["[TABLE-OPTIONS]"] * reads_tables
    return textwrap.wrap(" ".join(names), _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _option(option: click.Option, context: click.Context) -> str:
    text = max(option.opts, key=len)
    if not option.is_flag:
        text += f"={_value(option, context)}"
    return (text if option.required else f"[{text}]") + "..." * option.multiple


def _value(option: click.Option, context: click.Context) -> str:
    if isinstance(option.type, click.Choice) and not option.metavar:
        return "|".join(sorted(map(str, option.type.choices), key=lambda choice: choice != option.default))
    if isinstance(option.default, int | float):
        return f"{option.default:g}"
    return option.default if isinstance(option.default, str) else option.make_metavar(context).split()[0]
