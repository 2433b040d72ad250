"""Pydantic's findings, put as one sentence that names the key."""

from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from abm.errors import suggest
from abm.scenario.schema import Scenario

_TAGS = ("kind", "method")


def explain(failure: ValidationError, tree: dict[str, Any]) -> str:
    """The finding most likely to be the cause of the others."""
    error = min(failure.errors(), key=_importance)
    key, section = _follow(error["loc"])
    if error["type"] == "extra_forbidden":
        return f"{key}: unknown key{_variant(section)}. {_nearest(error, section)}"
    if error["type"] == "missing":
        return f"{key}: is required.{_sibling_meant(error, tree)}"
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}."
    if error["type"] == "union_tag_invalid":
        context = error["ctx"]
        tag, choices = context["discriminator"].strip("'"), context["expected_tags"]
        return f"{key}.{tag}: '{context['tag']}' is not one of {choices}."
    cause = error["msg"].replace("Input should", "must").replace("a valid ", "a ")
    cause = cause.replace("a integer", "a whole number").replace("a string", "text in quotes")
    if error["type"] in ("model_type", "dict_type", "model_attributes_type"):
        cause = "must be a table"
        if error["loc"] == ("screening", "rate"):
            return "screening.rate: a rate belongs to a channel, as in screening.random.rate."
    if error["type"] == "list_type" and str(error["input"]).startswith("["):
        cause = "must be a list, with any text in it in quotes"
    return f"{key}: {cause}, not {error['input']!r:.60}."


def _sibling_meant(error: ErrorDetails, tree: dict[str, Any]) -> str:
    """A misspelt state is taken for a new one, and then lacks its kind."""
    match error["loc"]:
        case ("states", str(name), "kind"):
            others = [each for each in tree["states"] if each != name]
            return f" '{name}' is a new state. {suggest(name, others)}" if others else ""
    return ""


def _importance(error: ErrorDetails) -> int:
    # A misspelt key also shows as a missing one, and a value out of range as the wrong type for
    # the other members of its union.
    if error["type"] == "extra_forbidden":
        return 0
    return 2 if error["type"].endswith("_type") else 1


def _follow(location: tuple[int | str, ...]) -> tuple[str, type[BaseModel]]:
    """The dotted key, without pydantic's names for members of a union, and its section."""
    key = ""
    section: type[BaseModel] = Scenario
    expected: list[Any] = [Scenario]
    for part in location:
        sections = [each for each in expected if _is_section(each)]
        tables = [each for each in expected if get_origin(each) is dict]
        if isinstance(part, int):
            key += f"[{part + 1}]"
            lists = [each for each in expected if get_origin(each) is list]
            expected = _members(get_args(lists[0])[0]) if lists else []
        elif len(sections) > 1:
            expected = [each for each in sections if _tag(each) == part]
        elif sections:
            section, key = sections[0], f"{key}.{part}"
            field = section.model_fields.get(part)
            expected = _members(field.annotation) if field else []
        elif tables:
            key, expected = f"{key}.{part}", _members(get_args(tables[0])[1])
    return key.lstrip("."), section


def _members(annotation: Any) -> list[Any]:
    """The types that an annotation allows, with unions and `Annotated` opened."""
    if get_origin(annotation) in (None, dict, list):
        return [annotation]
    return [member for argument in get_args(annotation) for member in _members(argument)]


def _is_section(candidate: Any) -> bool:
    return get_origin(candidate) is None and hasattr(candidate, "model_fields")


def _tag(section: type[BaseModel]) -> str | None:
    defaults = (section.model_fields[key].default for key in _TAGS if key in section.model_fields)
    return next((default for default in defaults if isinstance(default, str)), None)


def _variant(section: type[BaseModel]) -> str:
    return f" for '{_tag(section)}'" if _tag(section) else ""


def _nearest(error: ErrorDetails, section: type[BaseModel]) -> str:
    known = [*section.model_fields, *(["base"] if section is Scenario else [])]
    return suggest(str(error["loc"][-1]), known)
