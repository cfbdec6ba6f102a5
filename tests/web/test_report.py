import base64
from xml.etree import ElementTree

import pytest

from benchmarks.rigs.pages import configured
from collector.store.store import Store
from tests.support.pages import HOSTILE_NAMES, SCRIPT, Html


def test_the_report_stands_alone_and_has_it_all(floor, report):
    page = Html(report.read_text(encoding="utf-8"))
    for text in (floor.alert.summary, *HOSTILE_NAMES, "ap-321", "Least steady links", "5 GHz, no line of sight"):
        assert text in page.text
    assert "script" not in {tag for tag, _ in page.tags}
    assert set(page.values("href")) - {"data:,"} <= {f"#{name}" for name in page.values("id")}
    pictures = [ElementTree.fromstring(base64.b64decode(src.split(",")[1])) for src in page.values("src")]
    assert len(pictures) == 2 + 4  # The alert's charts, and a scatter for each fit.
    assert SCRIPT in "".join(pictures[1].itertext())


def test_a_store_with_no_polls_gives_a_report_that_says_so(tmp_path, rfdrift):
    setup = configured(tmp_path, web={"token": "${NOT_SET_HERE}", "url": "${NOR_THIS}"})
    with Store(setup.state, create=True):
        result = rfdrift("report", "-c", setup.config, "-o", tmp_path / "r.html")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "no polls yet" in result.stderr
    assert "Waiting for the first poll" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("output", "more", "message"),
    [
        ("missing/r.html", (), "does not exist"),
        ("rfdrift.yaml", (), "choose another name"),
        ("state/rfdrift.db", (), "choose another name"),
        ("r.html", ("--since", "lately"), "such as 24h"),
    ],
)
def test_bad_usage_is_refused(tmp_path, rfdrift, output, more, message):
    setup = configured(tmp_path)
    with Store(setup.state, create=True):
        result = rfdrift("report", "-c", setup.config, "-o", tmp_path / output, *more)
    assert result.exit_code == 2
    assert message in result.stderr
