"""Compares two OpenAPI documents. A request may only become easier to make, and a reply only say more."""

from dataclasses import dataclass, field

_FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


@dataclass
class _Shape:
    """A schema with its references followed and its alternatives taken together."""

    types: set = field(default_factory=set)
    values: set = field(default_factory=set)
    is_open: bool = False  # Some alternative takes values that it does not list.
    children: dict = field(default_factory=dict)
    required: set = field(default_factory=set)
    traits: dict = field(default_factory=dict)


def openapi_breaks(old, new):
    if old == new:
        return
    for path, operations in old["paths"].items():
        for method, then in operations.items():
            place, now = f"{method.upper()} {path}", new["paths"].get(path, {}).get(method)
            if now is None:
                yield f"{place} is gone"
                continue
            if then.get("security") == [] != now.get("security"):
                yield f"{place} now needs a key"
            for is_request, parts in ((True, _request), (False, _replies)):
                comparison = _Comparison(old, new, is_request)
                yield from comparison.breaks(place, parts(then), parts(now))


def _object(properties, required=()):
    return {"type": "object", "properties": properties, "required": list(required)}


def _content(holder):
    return _object({name: it.get("schema", {}) for name, it in holder.get("content", {}).items()})


def _request(operation):
    body = operation.get("requestBody", {})
    parts = {f"{it['in']} {it['name']}": it for it in operation["parameters"]}
    if body:
        parts["body"] = {"schema": _content(body), "required": body.get("required")}
    required = [name for name, it in parts.items() if it.get("required")]
    return _object({name: it["schema"] for name, it in parts.items()}, required)


def _replies(operation):
    return _object({status: _content(reply) for status, reply in operation["responses"].items()})


class _Comparison:
    def __init__(self, old, new, is_request):
        self._old, self._new, self._is_request = old, new, is_request

    def breaks(self, place, old_schema, new_schema):
        then, now = _shape(self._old, old_schema), _shape(self._new, new_schema)
        faults = self._request_faults(then, now) if self._is_request else self._reply_faults(then, now)
        yield from (f"{place} {fault}" for fault in faults)
        for name, child in then.children.items():
            if name in now.children:
                yield from self.breaks(f"{place} {name}", child, now.children[name])
            else:
                yield f"{place} {name} is gone"

    def _request_faults(self, then, now):
        if not _fits(then.types, now.types):
            yield "changed its type"
        if not now.is_open and (then.is_open or then.values - now.values):
            yield "takes fewer values"
        yield from (f"{name} became required" for name in sorted(now.required - then.required))
        if then.traits.get("default") not in (None, now.traits.get("default")):
            yield "changed its default"
        for bounds, sign in ((_FLOORS, 1), (_CEILINGS, -1)):
            for bound in filter(now.traits.__contains__, bounds):
                if bound not in then.traits or sign * (now.traits[bound] - then.traits[bound]) > 0:
                    yield f"has a tighter {bound}"

    def _reply_faults(self, then, now):
        if not _fits(now.types, then.types):
            yield "changed its type"
        if not now.is_open and then.values - now.values:
            yield "lost a value"
        absent = (then.required & now.children.keys()) - now.required
        yield from (f"{name} may now be left out" for name in sorted(absent))


def _fits(types, into):
    """An empty set stands for any type."""
    return not into or (bool(types) and types <= into | ({"integer"} if "number" in into else set()))


def _shape(document, schema, shape=None):
    shape = shape or _Shape()
    if "$ref" in schema:
        _shape(document, document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], shape)
    for alternative in schema.get("anyOf", ()):
        _shape(document, alternative, shape)
    if "type" in schema:
        shape.types.add(schema["type"])
    values = [schema["const"]] if "const" in schema else schema.get("enum", ())
    shape.values.update(values)
    shape.is_open |= not (values or schema.get("type") == "null" or {"$ref", "anyOf"} & schema.keys())
    shape.children |= schema.get("properties", {})
    for keyword, name in (("items", "[]"), ("additionalProperties", "{}"), ("propertyNames", "{keys}")):
        if isinstance(schema.get(keyword), dict):
            shape.children[name] = schema[keyword]
    shape.required.update(schema.get("required", ()))
    shape.traits |= {name: schema[name] for name in ("default", *_FLOORS, *_CEILINGS) if name in schema}
    return shape
