"""Let MkDocs show the pages as GitHub does, and the docstrings as `help` does."""

import re

from markdown import Extension, Markdown
from markdown.preprocessors import Preprocessor
from mkdocs.config.defaults import MkDocsConfig


class Doctests(Preprocessor):
    """Fence a paragraph that starts with >>>, which Markdown would take for a quotation."""

    def run(self, lines: list[str]) -> list[str]:
        text = "\n".join(lines)
        return re.sub(r"(?<=\n\n)>>> .*(?:\n.+)*", r"```pycon\n\g<0>\n```", text).split("\n")


class PlainText(Extension):
    def extendMarkdown(self, md: Markdown) -> None:
        md.preprocessors.register(Doctests(md), "doctests", 26)  # just before fences are read
        # A scenario such as [2 2] [2 2] is no cross-reference.
        md.inlinePatterns.deregister("mkdocs-autorefs", strict=False)


def on_config(config: MkDocsConfig) -> None:
    config.markdown_extensions.append(PlainText())


def on_page_markdown(markdown: str, **_: object) -> str:
    """In a table, GitHub needs the bar of `A(a|x)` escaped, but MkDocs would show the backslash."""

    def unescaped(row: re.Match[str]) -> str:
        return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), row[0])

    return re.sub(r"^\|.*", unescaped, markdown, flags=re.MULTILINE)
