"""The manual is current, and its `sh` and `python` blocks run.

Commands run as they are written, except that they simulate fewer paths.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import provider_server
import pytest

ROOT = Path(__file__).parents[1]
DOCS, EXAMPLE = ROOT / "docs", ROOT / "docs" / "example-plugin"
BLOCK = re.compile(r"^(?:`([^`\n]+)`:\n\n)?```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FEWER_PATHS = """
mortplug() {
    case "$1" in
        *=* | -m | backtest) "$PYTHON" -m mortplug "$@" simulation.paths=100 ;;
        *) "$PYTHON" -m mortplug "$@" ;;
    esac
}
pip() { "$PYTHON" -m pip "$@" --no-index --no-deps --no-build-isolation --target "$PYTHONPATH"; }
pytest() { "$PYTHON" -m pytest "$@"; }
"""


def follow(page, folder):
    """Write the files that a page shows and run its commands, with the providers on loopback."""
    printed = ""
    with provider_server.serve() as providers:
        environment = os.environ | providers
        environment |= {"PYTHON": sys.executable, "PYTHONPATH": str(folder / ".installed")}
        for name, language, text in BLOCK.findall(page.read_text("utf-8")):
            if name:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_text(text, "utf-8")
            elif language in ("sh", "python"):
                shell = ["bash", "-ec", FEWER_PATHS + text]
                command = shell if language == "sh" else [sys.executable, "-c", text]
                done = subprocess.run(
                    command, cwd=folder, env=environment, input="", capture_output=True, text=True
                )
                assert done.returncode == 0, f"{text}\n{done.stderr}"
                printed += done.stdout
    return printed


def test_the_readme(tmp_path):
    printed = follow(ROOT / "README.md", tmp_path)
    assert "Netherlands: li_lee" in printed
    assert "closure=coale_kisker" in printed


def test_the_tutorial_builds_the_example_plugin(tmp_path):
    shutil.copytree(EXAMPLE / "sample", tmp_path / "sample")
    printed = follow(DOCS / "tutorial.md", tmp_path)
    assert "Ruritania: cbd" in printed
    assert "2 passed" in printed
    for pattern in ("*.toml", "src/**/*.py", "src/**/*.yaml", "tests/*.py"):
        for path in EXAMPLE.glob(pattern):
            assert (tmp_path / path.relative_to(EXAMPLE)).read_text() == path.read_text()


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("plugins", "closure.height=0.7"),
        ("sweeps", "report.html"),
        ("python", "cohort"),
        ("choosing", "CRPS"),
    ],
)
def test_a_page_of_the_manual(tmp_path, page, printed):
    assert printed in follow(DOCS / f"{page}.md", tmp_path)


def test_the_config_reference_is_current():
    page = runpy.run_path(str(DOCS / "generate.py"))["page"]()
    assert (DOCS / "config.md").read_text("utf-8") == page, "run `make docs`"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                heading.lower().replace(" ", "-").replace(".", "") for heading in headings
            ]
