"""Write a class or function of a notebook or script to a module of its own, with all that it uses.

Workers, later runs and registered models can then import it, and nothing is pickled.
"""

import ast
import inspect
import linecache
import symtable
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from eegops.common.errors import EegopsError
from eegops.common.plugins import is_installed

Definition = ast.ClassDef | ast.FunctionDef


def is_importable(thing: Any) -> bool:
    """Whether any process finds it by name: it is at the top of a module of a library, or of some package."""
    module = sys.modules.get(getattr(thing, "__module__", None) or "")
    if module is None or module.__name__ == "__main__" or getattr(module, thing.__name__, None) is not thing:
        return False
    file = getattr(module, "__file__", None)
    package = sys.modules.get(module.__name__.partition(".")[0])
    return (
        file is None or is_installed(Path(file)) or Path(getattr(package, "__file__", None) or "").name == "__init__.py"
    )


def _functions(thing: Any) -> list[FunctionType]:
    members = [getattr(each, "__func__", getattr(each, "fget", each)) for each in vars(thing).values()]
    found = [inspect.unwrap(each) for each in (members if isinstance(thing, type) else [thing]) if callable(each)]
    return [each for each in found if isinstance(each, FunctionType)]


def _definition(thing: Any) -> Definition:
    """A notebook's class has no file, but its methods know their cell."""
    for function in _functions(thing):
        code = function.__code__
        try:
            nodes = ast.walk(ast.parse("".join(linecache.getlines(code.co_filename))))
        except SyntaxError:
            continue
        for node in nodes:
            if isinstance(node, Definition) and node.name == thing.__name__:
                first = min(each.lineno for each in (node, *node.decorator_list))
                if first <= code.co_firstlineno <= (node.end_lineno or first):
                    return node
    try:
        node = ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]
        if isinstance(node, Definition) and node.name == thing.__name__:
            return node
    except (OSError, TypeError, SyntaxError):
        pass
    raise EegopsError(
        f"The source of {thing.__name__} cannot be found. Define it with `def` or `class`, in a cell or a file."
    )


def _global_names(table: symtable.SymbolTable) -> Iterator[str]:
    yield from (symbol.get_name() for symbol in table.get_symbols() if symbol.is_global() and symbol.is_referenced())
    for child in table.get_children():
        yield from _global_names(child)


def _surroundings(thing: Any) -> dict[str, Any]:
    """The names that its code sees."""
    names = dict(getattr(sys.modules.get(thing.__module__), "__dict__", {}))
    own = [each for each in _functions(thing) if each.__module__ == thing.__module__]
    for function in own:
        names |= function.__globals__
    for function in own:
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        names |= {name: cell.cell_contents for name, cell in cells if name != "__class__"}
    return names


class _Module:
    """The text of a module, each definition after what it uses."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._bound: dict[str, Any] = {}

    def bind(self, name: str, value: Any, user: str) -> None:
        """Have ``name`` stand for ``value``."""
        if name in self._bound:
            if self._bound[name] is not value:
                raise EegopsError(f"{user} and what it uses mean different things by `{name}`. Run their cells again.")
            return
        self._bound[name] = value
        if isinstance(value, ModuleType):
            self.lines.append(f"import {value.__name__}" + ("" if value.__name__ == name else f" as {name}"))
        elif hasattr(value, "__name__") and is_importable(value):
            self.lines.append(
                f"from {value.__module__} import {value.__name__}" + ("" if value.__name__ == name else f" as {name}")
            )
        elif isinstance(value, type | FunctionType):
            self._define(value)
            self.lines += [] if value.__name__ == name else [f"{name} = {value.__name__}"]
        else:
            self.lines.append(f"{name} = {_literal(name, value, user)}")

    def _define(self, thing: Any) -> None:
        node, names = _definition(thing), _surroundings(thing)
        if isinstance(node, ast.ClassDef):  # a function may have imported the parents, and be gone
            for place, parent in enumerate(thing.__bases__[: len(node.bases)]):
                if ast.unparse(node.bases[place]).partition(".")[0] not in names and parent.__module__ != "builtins":
                    node.bases[place] = ast.Name(f"_{parent.__name__}")
                    names[f"_{parent.__name__}"] = parent
        source = ast.unparse(node)
        for name in dict.fromkeys(_global_names(symtable.symtable(source, "definition", "exec"))):
            if name in names and name != thing.__name__:
                self.bind(name, names[name], thing.__name__)
        dotted = {ast.unparse(each) for each in ast.walk(node) if isinstance(each, ast.Attribute)}
        self.lines += [
            f"import {name}"
            for name in sorted(dotted)
            if name in sys.modules and isinstance(names.get(name.partition(".")[0]), ModuleType)
        ]
        self.lines.append(f"\n\n{source}\n\n")


def _literal(name: str, value: Any, user: str) -> str:
    text = repr(value.item() if isinstance(value, np.generic) else value)
    try:
        ast.literal_eval(text)
    except (ValueError, SyntaxError):
        raise EegopsError(
            f"{user} uses the variable `{name}`, a {type(value).__name__}, which cannot be stored with it. "
            "Make it inside, or pass plain numbers as arguments."
        ) from None
    return text


def module_text(thing: Any) -> str:
    """A module that defines this class or function under its own name."""
    module = _Module()
    module.bind(thing.__name__, thing, thing.__name__)
    return "\n".join(["# Written by eegops.evaluate.", *module.lines]).rstrip() + "\n"
