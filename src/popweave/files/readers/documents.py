"""YAML documents, checked against a model: configs, survey mappings and the download manifest."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from popweave.core.errors import InputError, Problems, suggest
from popweave.core.files import PathLike
from popweave.files.readers.text import decode, key


class Section(BaseModel):
    """Keys are matched whatever their case and spaces; an unknown one is an error."""

    model_config = ConfigDict(
        frozen=True,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        fields = {key(name): name for name in cls.model_fields}
        unknown = [str(name) for name in given if key(name) not in fields]
        if unknown:
            raise ValueError(
                "\n".join(f"unknown key {n!r}{suggest(n, cls.model_fields)}" for n in unknown)
            )
        return {fields[key(name)]: value for name, value in given.items() if value is not None}


class _Loader(yaml.SafeLoader):
    """Leaves scalars as text for the model to convert, so that `NO` and `007` stay codes."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {
        first: [(tag, pattern) for tag, pattern in rules if tag.endswith((":null", ":merge"))]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for name, _ in node.value:
            if str(name.value) in seen:
                problem = f"the key {name.value!r} appears twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=name.start_mark)
            seen.add(str(name.value))
        return super().construct_mapping(node, deep)


def _parse(text: str) -> Any:
    """libyaml is ten times as fast, but the parser in Python explains a fault better."""
    with suppress(AttributeError, yaml.YAMLError):  # PyYAML may be built without it
        parser = yaml.CSafeLoader(text)
        parser.yaml_implicit_resolvers = _Loader.yaml_implicit_resolvers
        if tree := parser.get_single_node():
            return _Loader("").construct_document(tree)
    return yaml.load(text, _Loader)


def read_yaml(path: PathLike) -> dict[str, Any]:
    if not Path(path).is_file():
        raise InputError(path, "does not exist")
    text = decode(Path(path).read_bytes(), path).replace("\u00a0", " ")
    # A word processor's quotes around a value, and tabs, which YAML forbids.
    text = re.sub(r'(?m)(?<=[\s\[,])\u201c([^"\u201d\n]*)\u201d(?=\s*(?:$|[,\]}#]))', r'"\1"', text)
    try:
        content = _parse(text.expandtabs(4))
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        place = f"line {mark.line + 1}" if mark else ""
        raise InputError(path, f"is not valid YAML: {problem}", place) from None
    if content is None:
        raise InputError(path, "is empty")
    if not isinstance(content, dict):
        raise InputError(path, "must consist of lines of the form `key: value`")
    return content


def parse_value(text: str, source: object) -> Any:
    """A value as a command line gives it, such as `007` or `{method: ipf}`."""
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        raise InputError(source, f"is not valid YAML: {getattr(error, 'problem', error)}") from None


M = TypeVar("M", bound=BaseModel)


def validate(model: type[M], content: Any, source: object) -> M:
    """The content as a model, or an error that lists all faults by key."""
    try:
        return model.model_validate(content)
    except ValidationError as invalid:
        problems = Problems()
        for fault in invalid.errors():
            place = "key " + ".".join(map(str, fault["loc"])) if fault["loc"] else ""
            message = fault["msg"].removeprefix("Value error, ")
            if fault["type"] not in ("value_error", "missing"):
                message = f"{message[0].lower()}{message[1:]}, not {fault['input']!r}"
            for cause in ["is required"] if fault["type"] == "missing" else message.split("\n"):
                problems.add(InputError(source, cause, place))
    problems.raise_any()
    raise AssertionError("a ValidationError has at least one fault")
