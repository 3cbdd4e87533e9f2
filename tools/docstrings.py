"""Read the docstrings of classes, functions and fields, and give them as Markdown."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any


def sections(thing: Any) -> tuple[list[str], dict[str, dict[str, str]]]:
    """A docstring's paragraphs, and the entries under `Args:` and `Attributes:`."""
    paragraphs, lists = [], {}
    for paragraph in inspect.cleandoc(thing.__doc__ or "").replace("``", "`").split("\n\n"):
        head, _, body = paragraph.partition("\n")
        if head in ("Args:", "Attributes:"):
            entries = re.split(r"(?m)^    (\w+(?:, \w+)*): ", body)[1:]
            pairs = zip(entries[::2], entries[1::2], strict=True)
            lists[head[:-1]] = {name: " ".join(text.split()) for names, text in pairs for name in names.split(", ")}
        else:
            paragraphs.append(" ".join(paragraph.split()))
    return paragraphs, lists


def field_meanings(model: type) -> dict[str, str]:
    """The string that follows each field of a class and of its parents."""
    found = {}
    for parent in reversed([each for each in model.__mro__ if each.__module__.startswith("eegops")]):
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(parent))).body
        for field, after in pairwise(getattr(definition, "body", ())):
            if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                found[ast.unparse(field.target)] = " ".join(ast.literal_eval(after.value).split())
    return found


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing, without rows. A row without its last cell, the meaning, is an error."""
    body = list(rows)
    if lacking := [row[0] for row in body if not row[-1]]:
        raise SystemExit(f"{', '.join(lacking)}: the code does not say what this means. Add it to the docstring.")
    lines = [[cell.replace("|", "\\|") for cell in row] for row in (head, ["---"] * len(head), *body)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if body else ""
