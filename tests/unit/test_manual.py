"""The manual's links lead somewhere, and the source that it names exists."""

import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CORE = ROOT / "layers" / "core" / "ringback"
DOCS = sorted(ROOT.glob("docs/**/*.md"))
PAGES = [ROOT / "README.md", *DOCS, *sorted(ROOT.glob("examples/*/README.md"))]
SOURCE = ("benchmarks", "cli", "docs", "examples", "functions", "layers", "tests")
LAYERS = ("adapters", "domain", "services")


def prose(page):
    return re.sub(r"^ *```.*?^ *```$", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", it.lower()).replace(" ", "-") for it in headings}


def links(page):
    """Each relative link, as its file and its anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield Path(os.path.normpath(page.parent / path)) if path else page, anchor


def broken_links(page):
    return [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


def missing_paths(page):
    named = re.findall(
        rf"(?<![\w/.-])({'|'.join(SOURCE + LAYERS)})/([\w./*-]*[\w/*])", page.read_text("utf-8")
    )
    return [
        f"{top}/{rest}"
        for top, rest in named
        if not any((CORE if top in LAYERS else ROOT).glob(f"{top}/{rest.replace('NAME', '*').rstrip('/')}"))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_and_source_path_resolves(page):
    assert (broken_links(page), missing_paths(page)) == ([], [])


def test_what_does_not_resolve_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# It's `here`\n[a](#its-here) [b](#gone) [c](gone.md) `domain/calls/` `domain/gone.py`\n"
    )
    assert (broken_links(page), missing_paths(page)) == (["page.md#gone", "gone.md#"], ["domain/gone.py"])


def test_the_readme_links_to_every_page():
    assert set(DOCS) - {file for file, _ in links(ROOT / "README.md")} == set()


def test_the_map_of_the_code_names_every_capability():
    code = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").partition("\n## Code\n")[2]
    folders = {
        it.parent.name for layer in ("domain", "services") for it in CORE.glob(f"{layer}/*/__init__.py")
    }
    assert {name for name in folders if f"`{name}`" not in code} == set()
