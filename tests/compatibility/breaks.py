"""The ways in which a later interface would break a program that was written against an earlier one."""

from tests.compatibility.openapi_breaks import openapi_breaks
from tests.compatibility.template_breaks import template_breaks

_JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}


def breaks(old, new):
    return [
        *openapi_breaks(old["openapi"], new["openapi"]),
        *_payload_breaks("webhook", old["webhooks"], new["webhooks"]),
        *_call_breaks(old["commands"], new["commands"]),
        *template_breaks(old["template"], new["template"]),
        *_call_breaks(old["python"], new["python"]),
    ]


def _payload_breaks(place, old, new):
    """A sample's null says nothing of the field's type."""
    if old is not None and _JSON_TYPES[type(old)] != _JSON_TYPES.get(type(new)):
        yield f"{place} changed its type"
    elif isinstance(old, dict):
        for name, value in old.items():
            if name in new:
                yield from _payload_breaks(f"{place} {name}", value, new[name])
            else:
                yield f"{place} {name} is gone"


def _call_breaks(old, new):
    """Commands with their flags, and Python names with their arguments."""
    for name, arguments in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        for argument, now in new[name].items():
            then = arguments.get(argument, {"required": False})
            if now["required"] and not then["required"]:
                yield f"{name} {argument} became required"
            for trait in ("type", "default", "variable", "position"):
                if then.get(trait) is not None and then[trait] != now[trait]:
                    yield f"{name} {argument} changed its {trait}"
        yield from (f"{name} {argument} is gone" for argument in arguments if argument not in new[name])
