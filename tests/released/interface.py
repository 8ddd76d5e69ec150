"""Describes the public interface as data. To record a release, run this with it installed:

python -m tests.released.interface > tests/released/COMMIT/interface.json
"""

import inspect
import json
from dataclasses import fields, is_dataclass
from importlib import import_module, metadata

import typer

PACKAGES = ("core", "heatsched", "splits")


def parameters(function):
    """Each parameter's position if it has one, and whether it may be left out."""
    listed = inspect.signature(function).parameters.values()
    return {
        each.name: [
            at if each.kind is each.POSITIONAL_OR_KEYWORD else None,
            each.default is not each.empty,
        ]
        for at, each in enumerate(listed)
        if not each.name.startswith("_")
    }


def describe(thing):
    if not inspect.isclass(thing):
        return parameters(thing)
    ours = [base for base in thing.__mro__ if base.__module__.partition(".")[0] in PACKAGES]
    names = {name for base in ours for name in vars(base)}
    names |= {field.name for field in fields(thing)} if is_dataclass(thing) else set()
    members = {name: getattr(thing, name, None) for name in sorted(names) if name[0] != "_"}
    return {name: parameters(m) if inspect.isfunction(m) else {} for name, m in members.items()}


def flags(command):
    own = {
        name: each.required for each in command.params for name in each.opts + each.secondary_opts
    }
    return own | {name: flags(sub) for name, sub in getattr(command, "commands", {}).items()}


def interface():
    found = {}
    for package in map(import_module, PACKAGES):
        found[package.__name__] = {
            name: describe(getattr(package, name)) for name in package.__all__
        }
    for script in metadata.distribution("heatsched").entry_points:
        app = import_module(script.module).app
        found[f"${script.name}"] = flags(typer.main.get_command(app))
    return found


if __name__ == "__main__":
    print(
        "{" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in interface().items()) + "}"
    )
