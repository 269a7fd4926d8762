"""Who may import what, what is packaged, and what is public."""

import ast
import doctest
import importlib
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import mortplug
import mortplug.plugin
import mortplug.testing
from mortplug._plugins.hookspecs import Hooks
from mortplug._plugins.registry import KINDS

ROOT = Path(__file__).parents[1]
PACKAGES = {"mortplug": "mortplug", "plugins": "mortplug_plugins", "conf": "mortplug_conf"}


def imports(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


def module_name(path):
    top, *rest = path.relative_to(ROOT).with_suffix("").parts
    return ".".join([PACKAGES[top], *rest])


def test_the_engine_imports_no_plugin():
    assert not [found for found in imports("mortplug") if "plugins" in found[1].split(".")[0]]


def test_plugins_use_the_public_api_only():
    found = imports("plugins", "docs/example-plugin")
    assert not [each for each in found if each[1].startswith("mortplug._")]


def test_hydra_and_pluggy_stay_at_the_edge():
    found = imports("mortplug", "plugins")
    users = {
        path.name for path, name in found if name.split(".")[0] in ("hydra", "omegaconf", "pluggy")
    }
    assert users == {"compose.py", "overrides.py", "job.py", "hookspecs.py", "registry.py"}


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {module_name(path.parent) for top in PACKAGES for path in (ROOT / top).rglob("*.py")}
    assert set(listed) == found


def test_help_waits_for_no_heavy_import():
    script = (
        "import sys; from mortplug._cli.main import main; main(['--help']); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1]
    assert not {"pandas", "hydra", "scipy", "matplotlib", "httpx", "rich"} & set(loaded.split())


def test_the_public_names():
    """These are kept for good: add to them with care, and never take one away."""
    assert mortplug.__all__ == "Comparison InputError PluginError Run compare load run".split()
    assert set(mortplug.plugin.__all__) == set(
        """LAST_AGE UNBOUNDED OPEN_AGE UNKNOWN Buckets Calibration Client Closure Country DataSource
        Dynamics File Files Fit FitData Floats Hints InputError Ints Model Mortality Observations
        Overlay Panel PeriodEffect Population Process Provider Reader Sheet Stored StoredModel
        TimeSeries Ungrouping UnstableFitError Weighting Weights hookimpl option read_countries
        warn""".split()
    )
    kinds = "closure countries data_source dynamics model provider reader ungrouping weighting"
    assert mortplug.testing.__all__ == [f"check_{kind}" for kind in kinds.split()]
    hooks = (
        "closures countries data_sources dynamics models providers readers ungroupings weightings"
    )
    assert [name for name in dir(Hooks) if name[0] != "_"] == [
        f"register_{h}" for h in hooks.split()
    ]
    assert all(hasattr(Hooks, hook) for hook, _ in KINDS.values())
    assert {path.stem for path in (ROOT / "mortplug").glob("[a-z]*")} == {"plugin", "testing", "py"}


@pytest.mark.parametrize(
    "path",
    [
        p
        for top in PACKAGES
        for p in sorted((ROOT / top).rglob("*.py"))
        if ">>> " in p.read_text("utf-8")
    ],
    ids=module_name,
)
def test_docstring_examples(path):
    assert doctest.testmod(importlib.import_module(module_name(path))).failed == 0
