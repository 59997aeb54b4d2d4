"""What a user's program can depend on, as plain JSON.

At a release, record it with `python -m tests.compatibility.interface COMMIT`. Never rewrite a record.
"""

import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

import typer

from ringback_cli.local.template import load_template
from ringback_cli.main import app
from tests.compatibility.webhook_samples import webhook_samples
from tests.simulation.world import World

RELEASES = Path(__file__).parent / "released"
# `None` stands for the module's `__all__`.
_PUBLIC_PYTHON = {
    "ringback.domain.contact_files": None,
    "ringback_cli.local": None,
    "ringback_cli.simulator": None,
    "tests.simulation.desk": ["Desk"],
    "tests.simulation.world": ["World"],
    "tests.stored_formats.snapshot": ["restore"],
}


def current_interface():
    template = load_template()
    parts = {
        "openapi": World().api("GET", "/openapi.json").json,
        "webhooks": webhook_samples(),
        "commands": _commands(),
        "template": {name: template[name] for name in ("Parameters", "Outputs", "Resources")},
        "python": _python_names(),
    }
    return json.loads(json.dumps(parts))


def released_interfaces():
    return {
        folder.name: {path.stem: json.loads(path.read_text()) for path in folder.glob("*.json")}
        for folder in sorted(RELEASES.iterdir())
    }


def _commands():
    root = typer.main.get_command(app)
    commands = {"ringback": root, **{f"ringback {name}": it for name, it in root.commands.items()}}
    return {name: dict(_flags(command)) for name, command in commands.items()}


def _flags(command):
    arguments = [it for it in command.params if it.param_type_name == "argument"]
    for it in command.params:
        names = [f"argument {arguments.index(it) + 1}"] if it in arguments else it.opts + it.secondary_opts
        kind = it.type_descriptor.annotation.__name__
        traits = {"type": kind, "required": it.required, "default": it.default, "variable": it.envvar}
        yield from ((name, traits) for name in names)


def _python_names():
    found = {}
    for path, names in _PUBLIC_PYTHON.items():
        module = import_module(path)
        for name in names or module.__all__:
            value = getattr(module, name)
            found[f"{path}.{name}"] = _arguments(value)
            for member in dir(value) if inspect.isclass(value) else ():
                if not member.startswith("_") and _is_ours(value, member):
                    found[f"{path}.{name}.{member}"] = _arguments(getattr(value, member))
    return found


def _is_ours(owner, member):
    definer = next((it for it in owner.__mro__ if member in vars(it)), object)
    return definer.__module__.startswith(("ringback", "tests")) and member != "model_config"


def _arguments(value):
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):  # It is a constant, a property or an exception.
        return {}
    return {
        it.name: {
            "position": index if it.kind is it.POSITIONAL_OR_KEYWORD else None,
            "required": it.default is it.empty and it.kind not in (it.VAR_KEYWORD, it.VAR_POSITIONAL),
        }
        for index, it in enumerate(parameters)
    }


def _one_entry_a_line(value, depth):
    if not (depth and isinstance(value, dict) and value):
        return json.dumps(value)
    entries = (f"{json.dumps(name)}: {_one_entry_a_line(it, depth - 1)}" for name, it in value.items())
    return "{\n" + ",\n".join(entries) + "\n}"


if __name__ == "__main__":
    folder = RELEASES / sys.argv[1]
    folder.mkdir(parents=True)
    for part, content in current_interface().items():
        depth = {"openapi": 3, "template": 2}.get(part, 1)
        (folder / f"{part}.json").write_text(_one_entry_a_line(content, depth) + "\n")
