"""The reference pages that are generated, and the manual's example."""

import re

import pytest

from collector.config.settings import Settings
from docs.generator import configuration
from docs.generator.meanings import MEANINGS
from docs.generator.pages import FOLDER, pages


def test_the_pages_are_what_the_generator_gives():
    written = pages()
    assert {name: (FOLDER / name).read_text(encoding="utf-8") for name in written} == written, "run: make docs"


def test_defaults_and_choices_read_as_they_are_typed():
    commands, keys = pages()["commands.md"], pages()["configuration.md"]
    assert "rfdrift run --config=FILE [--role=all|collector|analyzer] [--verbose]" in commands
    assert "rfdrift mrc theory --k=NUMBER [--branches=4]" in commands
    assert "- `retention` (`14d`):" in keys
    assert "- `engine` (`auto`; `gufo`, `pysnmp`):" in keys


@pytest.mark.parametrize("key", ["drift.hold", "drift.gone"])
def test_a_key_with_no_meaning_or_a_meaning_with_no_key_is_named(key):
    with pytest.raises(ValueError, match=key):
        configuration.page(Settings, dict.fromkeys(MEANINGS.keys() ^ {key}, ""))


def test_the_python_example_runs():
    (example,) = re.findall(r"(?s)```python\n(.*?)```", (FOLDER / "python.md").read_text(encoding="utf-8"))
    names = {}
    exec(example, names)
    assert names["fit"].best.n[0] == pytest.approx(28.9, abs=0.1)
    assert names["table"].k[0] > 0
