"""Lets a package import its public names on first use, so that ``--help`` needs no pandas."""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module


def exports(package: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The ``__getattr__`` and ``__dir__`` that serve the imports under its ``if TYPE_CHECKING:``.

    No submodule may share a name with an export: importing it would hide the export.
    """
    module = sys.modules[package]

    def load(name: str) -> object:
        if name in module.__all__:
            for node in ast.walk(ast.parse(inspect.getsource(module))):
                if isinstance(node, ast.ImportFrom) and name in (each.name for each in node.names):
                    setattr(module, name, getattr(import_module(str(node.module)), name))
                    return vars(module)[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load, lambda: sorted({*vars(module), *module.__all__})
