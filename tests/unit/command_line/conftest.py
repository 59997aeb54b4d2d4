import json

import pytest
from typer.testing import CliRunner

from ringback_cli.main import app


@pytest.fixture
def ringback(tmp_path, monkeypatch):
    """Runs a command in a folder that holds `files`. What is not text is written as JSON."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    for name in ("RINGBACK_URL", "RINGBACK_API_KEY"):
        monkeypatch.delenv(name, raising=False)

    def run(line, files=None, typed=None):
        for name, content in (files or {}).items():
            (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return CliRunner().invoke(app, line.split(), input=typed, catch_exceptions=False)

    return run
