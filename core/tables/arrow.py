"""Arrow, which works on whole columns of text. It comes without type information."""

from importlib import import_module

pa = import_module("pyarrow")
compute = import_module("pyarrow.compute")
