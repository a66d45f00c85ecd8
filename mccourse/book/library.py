"""What is public in `mclib`: a module that has `__all__`, and the names listed there."""

import importlib
import importlib.util
import inspect
import pkgutil
import sys
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any


def use_library(folder: Path) -> None:
    """Make `mclib` mean the copy in `folder`, which a course may keep beside an installed one."""
    start = folder.resolve() / "__init__.py"
    if Path(inspect.getfile(importlib.import_module("mclib"))).resolve() == start:
        return
    for name in [name for name in sys.modules if name.partition(".")[0] == "mclib"]:
        del sys.modules[name]
    spec = importlib.util.spec_from_file_location("mclib", start)
    assert spec is not None and spec.loader is not None
    sys.modules["mclib"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["mclib"])


def public_modules(package: str = "mclib") -> list[ModuleType]:
    """Return the package, and then every public module below it.

    >>> [module.__name__ for module in public_modules("mclib.plot")]
    ['mclib.plot', 'mclib.plot.chains', 'mclib.plot.fit', 'mclib.plot.mcmc']
    """
    module = importlib.import_module(package)
    children = (child for child in _children(module) if hasattr(child, "__all__"))
    return [module, *(below for child in children for below in public_modules(child.__name__))]


def topics(module: ModuleType) -> list[ModuleType]:
    """Return the files that a package gathers its names from. Their docstrings give the theory.

    >>> [topic.__name__ for topic in topics(importlib.import_module("mclib.fit"))]
    ['mclib.fit.kolmogorov', 'mclib.fit.pearson']
    """
    return [child for child in _children(module) if not hasattr(child, "__all__")]


def members(cls: type) -> dict[str, Any]:
    """Return the public methods and properties, apart from those that a public base class shows.

    >>> from mclib.generators import LCG
    >>> list(members(LCG))
    ['states', 'uniform', 'cycle', 'hull_dobell']
    """
    owners = [base for base in cls.__mro__ if base is cls or base.__name__.startswith("_")]
    return {
        name: getattr(cls, name)
        for owner in reversed(owners)
        for name, value in vars(owner).items()
        if not name.startswith("_")
        and (inspect.isroutine(value) or isinstance(value, property | cached_property))
    }


def _children(module: ModuleType) -> list[ModuleType]:
    names = (found.name for found in pkgutil.iter_modules(getattr(module, "__path__", [])))
    return [importlib.import_module(f"{module.__name__}.{n}") for n in names if n[0] != "_"]
