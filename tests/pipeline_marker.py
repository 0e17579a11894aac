"""Which tests start the pipeline, going by their code and that of their fixtures and helpers."""

import inspect
import re
from functools import cache
from pathlib import Path
from types import CodeType

# `run` as an argument of a command, as in `command("run", ...)`, or Snakemake itself.
_STARTS = re.compile(r'[(\[,]\s*"run",|== "run"|"-m",\s*"snakemake"')


def starts_pipeline(item):
    fixtures = [
        fixture.func for found in item._fixtureinfo.name2fixturedefs.values() for fixture in found
    ]
    return any(map(_starts, [item.function, *fixtures]))


@cache
def _starts(function):
    waiting, seen = [function], set()
    while waiting:
        function = waiting.pop()
        function = getattr(getattr(function, "hypothesis", None), "inner_test", function)
        if not inspect.isfunction(function) or function in seen:
            continue
        seen.add(function)
        if Path(__file__).parent in Path(function.__code__.co_filename).parents:
            if _STARTS.search(inspect.getsource(function).partition("def ")[2]):
                return True
            waiting += map(function.__globals__.get, _names(function.__code__))
    return False


def _names(code):
    inner = [part for part in code.co_consts if isinstance(part, CodeType)]
    return [*code.co_names, *(name for part in inner for name in _names(part))]
