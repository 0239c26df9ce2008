"""MkDocs hooks: the pages that are made from the code, the navigation, and links that leave docs/."""

import logging
import re
import subprocess
import sys
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import autotune
from autotune.catalog import describe

DOCS = Path(__file__).resolve().parent
SECTIONS = ("tutorials", "guides", "reference", "benchmarks")
LINK = re.compile(r"\[([^\]]*)\]\((?!https?:)([^)#]+)[^)]*\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    generated = {
        "index.md": _from_root("README.md"),
        "changelog.md": _from_root("CHANGELOG.md"),
        "reference/python.md": "# Python\n"
        + "".join(f"\n::: autotune.{name}\n" for name in autotune.__all__),
        "reference/command-line.md": _command_line(),
    }
    for name, content in generated.items():
        files.append(File.generated(config, name, content=content))
    pages = sorted(file.src_uri for file in files.documentation_pages())
    sections = [{name.title(): [each for each in pages if each.startswith(f"{name}/")]} for name in SECTIONS]
    config.nav = ["index.md", *sections, "design.md", "changelog.md"]
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Adds the cards. The site holds no source files, so a link to one becomes its path in the repository."""

    def checked(link: re.Match[str]) -> str:
        target = ((DOCS / page.file.src_uri).parent / link[2]).resolve()
        if target.is_relative_to(DOCS):
            return link[0]
        if not target.exists():
            logging.getLogger("mkdocs").warning(
                "%s links to %s, which does not exist.", page.file.src_uri, link[2]
            )
        path = str(target.relative_to(DOCS.parent))
        return link[1] if path in link[1] else f"{link[1]} (`{path}`)"

    if page.file.src_uri == "reference/solvers.md":
        markdown += "\n" + describe.all_built_in()
    return LINK.sub(checked, markdown)


def _from_root(name: str) -> str:
    """With its links as they are from docs/."""
    text = re.sub(r"\]\((?!https?:|#)", "](../", (DOCS.parent / name).read_text(encoding="utf-8"))
    return text.replace("](../docs/", "](")


def _command_line() -> str:
    options = "utils", "docs", "--name", "autotune", "--title", "Command line"
    return subprocess.check_output(
        [sys.executable, "-m", "typer", "--app", "app", "autotune.cli", *options], text=True
    )
