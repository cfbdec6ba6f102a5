"""The causes of a change in level. Each module that has a `MODEL` is one, and nothing else knows it by name."""

import importlib
import pkgutil
from functools import cache

from analyzers.drift.causes.base import CauseModel


@cache
def models() -> dict[str, CauseModel]:
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return {module.MODEL.name: module.MODEL for module in modules if hasattr(module, "MODEL")}
