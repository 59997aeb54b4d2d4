"""Changes the product's source as it is imported. No file is touched."""

import sys
from dataclasses import dataclass
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path

PACKAGE = Path(__file__).parents[2] / "layers" / "core" / "ringback"


class LostAnchor(Exception):
    pass


@dataclass(frozen=True)
class Edit:
    path: str  # Within the package.
    anchor: str
    replacement: str

    def apply(self, source):
        if (count := source.count(self.anchor)) != 1:
            raise LostAnchor(
                f"{self.path} holds {self.anchor!r} {count} times, not once. Mend tests/mutants/catalogue.py."
            )
        return source.replace(self.anchor, self.replacement)


class Mutant:
    def __init__(self, name, *edits, breaks, story):
        """Only a promise in `breaks` counts as catching it, and only `story` is told."""
        self.name, self.edits, self.breaks, self.story = name, edits, breaks, story

    def compiled(self):
        """The code of each file that it changes, by path."""
        sources = {}
        for edit in self.edits:
            path = str((PACKAGE / edit.path).resolve())
            sources[path] = edit.apply(sources.get(path) or Path(path).read_text())
        return {path: compile(source, path, "exec") for path, source in sources.items()}

    def plant(self):
        """For good, so call it in a process of its own."""
        assert "ringback" not in sys.modules, "the product was imported before the bug was planted"
        sys.meta_path.insert(0, _Finder(self.compiled()))


class _Finder:
    def __init__(self, code_by_path):
        self._code_by_path = code_by_path

    def find_spec(self, name, path, target=None):
        spec = name.startswith("ringback.") and PathFinder.find_spec(name, path, target)
        if not (spec and spec.origin and (code := self._code_by_path.get(str(Path(spec.origin).resolve())))):
            return None
        spec.loader = SourceFileLoader(name, spec.origin)
        spec.loader.get_code = lambda _name: code
        return spec
