"""What a release offers is a promise."""

import re
import subprocess
import sys
import zipfile

from benchmarks.rigs.machine import ROOT
from collector.commands.main import COMMANDS
from tests.release.surface import promised, surface


def test_nothing_promised_is_gone_and_nothing_is_offered_by_accident(tmp_path):
    offered = surface(tmp_path)
    assert not sorted(promised() - offered), "programs written against a release rely on these"
    assert not sorted(offered - promised()), "if these are meant to be public: python -m tests.release.surface"


def test_help_imports_nothing_heavy():
    script = """
import sys
from collector.commands.main import COMMANDS, main
before = set(sys.modules)
for arguments in [["--help"], *([name, "--help"] for name in COMMANDS)]:
    main(arguments, standalone_mode=False)
loaded = {name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names
assert loaded <= {"click", "collector"} and not {"numpy", "pydantic", "rich"} & before, loaded
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert len(re.findall(r"Examples?:", result.stdout)) == len(COMMANDS) + 1


def test_the_wheel_holds_every_file_of_both_packages(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    files = [file for package in ("analyzers", "collector") for file in (ROOT / package).rglob("*") if file.is_file()]
    wanted = {str(file.relative_to(ROOT)) for file in files if "__pycache__" not in file.parts}
    assert wanted <= set(zipfile.ZipFile(wheel).namelist())


def test_links_in_the_docs_lead_somewhere():
    def anchors(page):
        titles = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
        return {re.sub(r"[^\w -]", "", title).strip().lower().replace(" ", "-") for title in titles}

    broken = []
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            file = page.parent / target if target else page
            if not file.exists() or (anchor and anchor not in anchors(file)):
                broken.append(f"{page.name}: {target}#{anchor}")
    assert not broken
