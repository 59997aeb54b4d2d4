"""Compares two templates: a stack that was made from the first must take the second in one update."""

import math

# CloudFormation replaces a resource, and so loses what it holds, when one of these properties changes.
_REPLACED_BY = {
    "AWS::DynamoDB::Table": ("TableName", "KeySchema", "LocalSecondaryIndexes", "ImportSourceSpecification"),
    "AWS::S3::Bucket": ("BucketName",),
    "AWS::SQS::Queue": ("QueueName", "FifoQueue"),
    "AWS::SecretsManager::Secret": ("Name", "GenerateSecretString"),
    "AWS::Scheduler::ScheduleGroup": ("Name",),
    "AWS::ApiGatewayV2::Api": ("ProtocolType",),
}


def template_breaks(old, new):
    yield from _parameter_breaks(old["Parameters"], new["Parameters"])
    yield from (f"output {name} is gone" for name in old["Outputs"] if name not in new["Outputs"])
    for name, then in old["Resources"].items():
        now = new["Resources"].get(name)
        if now and now["Type"] != then["Type"]:
            yield f"resource {name} changed its type"
        elif then["Type"] in _REPLACED_BY:
            yield from _resource_breaks(name, then, now)


def _parameter_breaks(old, new):
    yield from (f"parameter {name} is gone" for name in old if name not in new)
    for name, now in new.items():
        then = old.get(name)
        if "Default" not in now and (then is None or "Default" in then):
            yield f"parameter {name} became required"
        elif then:
            changed = (trait for trait in ("Type", "Default") if then.get(trait) != now.get(trait))
            yield from (f"parameter {name} changed its {trait.lower()}" for trait in changed)
            if _takes_fewer_values(then, now):
                yield f"parameter {name} takes fewer values"


def _takes_fewer_values(then, now):
    pattern = now.get("AllowedPattern")
    return (
        ("AllowedValues" in now and not set(then.get("AllowedValues", [None])) <= set(now["AllowedValues"]))
        or now.get("MinValue", -math.inf) > then.get("MinValue", -math.inf)
        or now.get("MaxValue", math.inf) < then.get("MaxValue", math.inf)
        or (pattern is not None and not f"{pattern}|".startswith(f"{then.get('AllowedPattern')}|"))
    )


def _resource_breaks(name, then, now):
    if now is None:
        yield f"resource {name} is gone"
        return
    before, after = then.get("Properties", {}), now.get("Properties", {})
    for trait in _REPLACED_BY[then["Type"]]:
        if before.get(trait) != after.get(trait):
            yield f"resource {name} would be replaced for its {trait}"
    if then["Type"] == "AWS::DynamoDB::Table":
        yield from (f"resource {name} {fault}" for fault in _table_faults(before, after))


def _table_faults(before, after):
    types = {it["AttributeName"]: it["AttributeType"] for it in after["AttributeDefinitions"]}
    for it in before["AttributeDefinitions"]:
        if types.get(it["AttributeName"]) != it["AttributeType"]:
            yield f"changed its attribute {it['AttributeName']}"
    for trait in ("TimeToLiveSpecification", "StreamSpecification"):
        if before[trait] != after.get(trait):
            yield f"changed its {trait}"
    then, now = ({it["IndexName"]: it for it in t.get("GlobalSecondaryIndexes", ())} for t in (before, after))
    for name, index in then.items():
        if any(index[trait] != now.get(name, {}).get(trait) for trait in ("KeySchema", "Projection")):
            yield f"changed its index {name}"
    if len(now.keys() - then.keys()) > 1:
        yield "gains more than one global index in one update"
