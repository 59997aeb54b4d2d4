"""Follows the tutorial as a reader would. The shared stack stands in for their second terminal."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from tests.e2e.commanding import EXAMPLES, PATIENCE_SECONDS, RINGBACK

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"
_BLOCK = re.compile(r"^(?:<!-- file (\S+) -->\n\n)?```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def test_each_command_prints_what_the_tutorial_shows(stack, tmp_path):
    shutil.copytree(EXAMPLES / "tutorial", tmp_path / "examples" / "tutorial")
    on_screen = {"RINGBACK_URL": stack.url, "RINGBACK_API_KEY": stack.api_key, "CONTROL": stack.control_url}
    environment = {
        "PATH": f"{RINGBACK.parent}:{os.environ['PATH']}",
        "HOME": str(tmp_path),
        "LANG": "C.UTF-8",
    }
    environment["COLUMNS"] = "200"  # Other tests' campaigns on the stack may widen a table.
    folder, printed, checked = tmp_path, "", []

    for file, language, block in _BLOCK.findall(TUTORIAL.read_text(encoding="utf-8")):
        if language == "json":
            assert (folder / file).read_text() == block
        elif language == "text":
            checked += block.splitlines()
            assert [line for line in block.splitlines() if line not in printed] == [], printed
        elif block.startswith("cd "):
            folder /= block.split()[1]
        elif block.startswith("export "):
            environment |= {name: on_screen[name] for name in re.findall(r"(\w+)='\.\.\.'", block)}
        else:
            options = {"cwd": folder, "env": environment, "timeout": PATIENCE_SECONDS, "encoding": "utf-8"}
            done = subprocess.run(["sh", "-ec", block], capture_output=True, **options)
            printed = done.stdout + done.stderr
            assert done.returncode == 0, printed
            if started := re.search(r"Started (cmp_\w+)", printed):
                on_screen["CAMPAIGN"] = started[1]

    assert "Priya Raman,Reached,confirmed,2" in checked
