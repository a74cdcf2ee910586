"""The public surface, seen from outside. Each part maps a name to facts, which a later release may add to."""

import inspect
import json
import os
import re
import subprocess
import sys
from collections import defaultdict

from pydantic import BaseModel

import riskuc
from tests.promises.samples import SYSTEMS

# One process prints the help of all commands.
HELP = """
import contextlib, sys
from riskuc.cli import main
for command in sys.argv[1:]:
    with contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
"""
COMMANDS = "solve assess sweep frontier wind adequacy simulate run serve reproduce init"
# What pydantic gives every model, and `provenance.of`, whose arguments no program can make.
NOT_OURS = {*dir(BaseModel), "of"}


def commands():
    """Each flag and argument with its forms of value, choices, default and variable."""
    command = [sys.executable, "-c", HELP, "", *COMMANDS.split()]
    environment = os.environ | {"TERMINAL_WIDTH": "500", "PYTHONUTF8": "1"}
    text = subprocess.check_output(command, env=environment, encoding="utf-8")
    facts, usage = {}, ""
    for line in re.sub(r"\x1b\[[\d;]*m", "", text).splitlines():
        if found := re.search(r"Usage: (riskuc(?: [a-z]+)?)", line):
            usage = found[1]
        elif found := re.match(r"│ \*\s+([A-Z]+)", line):
            facts[f"{usage} {found[1]}"] = ["argument"]
        elif found := re.match(r"│\s+((?:--?[a-z][a-z-]*\s+)+)((?:[A-Z|]+|<\w+>)?)\s(.*)", line):
            (flag, *aliases), forms, words = found[1].split(), found[2], found[3]
            choices = re.search(r"(?:One|Any) of (.*?)\.(?: |$)", words)
            facts[f"{usage} {flag}"] = [
                *aliases,
                *(["switch"] if forms in ("", "<bool>") else forms.split("|")),
                *(f"choice {x}" for x in (choices[1].split(", ") if choices else ())),
                *(f"default {x}" for x in re.findall(r"[Dd]efault: (\S+?)(?:\]|\.\s*│)", words)),
                *(f"variable {x}" for x in re.findall(r"env var: (\w+)", words)),
            ]
    return facts


def scenario_keys(openapi):
    """`workers`, `scheduler` and `solver` are no keys of a job; `commands` has them."""
    facts = {}
    for study in openapi["components"]["schemas"]["Scenario"]["anyOf"]:
        study = _resolved(openapi, study)
        for key, schema in study["properties"].items():
            optional = [] if key in study.get("required", ()) else ["optional"]
            facts[f"{study['properties']['study']['const']}.{key}"] = _accepted(openapi, schema) + optional
    return facts


def routes(openapi):
    facts = {}
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            facts[route] = [f"status {status}" for status in operation["responses"]]
            for each in operation.get("parameters", ()):
                optional = [] if each["required"] else ["optional"]
                facts[f"{route} {each['in']} {each['name']}"] = _accepted(openapi, each["schema"]) + optional
            for status, response in operation["responses"].items():
                for media, content in response.get("content", {}).items():
                    facts[f"{route} {status} {media}"] = _keys(openapi, content.get("schema", {}))
    return facts


def _resolved(openapi, schema):
    name = schema.get("$ref", "").rpartition("/")[2]
    return openapi["components"]["schemas"][name] if name else schema


def _accepted(openapi, schema):
    default = [f"default {json.dumps(schema['default'])}"] if schema.get("default") is not None else []
    schema = _resolved(openapi, schema)
    facts = [schema["type"]] if "type" in schema else []
    facts += [f"choice {choice}" for choice in schema.get("enum", ())]
    facts += [fact for option in schema.get("anyOf", ()) for fact in _accepted(openapi, option)]
    if "items" in schema:
        facts += [f"items {fact}" for fact in _accepted(openapi, schema["items"])]
    return facts + default


def _keys(openapi, schema, place=""):
    schema = _resolved(openapi, schema)
    found = []
    for key, part in schema.get("properties", {}).items():
        found += [place + key, *_keys(openapi, part, f"{place}{key}.")]
    parts = [*schema.get("anyOf", ()), *([schema["items"]] if "items" in schema else ())]
    return found + [key for part in parts for key in _keys(openapi, part, place)]


def names():
    facts = {"__all__": list(riskuc.__all__)}
    for name in riskuc.__all__:
        value = getattr(riskuc, name)
        if inspect.isclass(value):
            bases = (riskuc.RiskucError, ValueError, Exception, BaseModel)
            facts[name] = ["class", *(f"is a {base.__name__}" for base in bases if issubclass(value, base))]
        else:
            facts[name] = _parameters(value)
    return facts


def _parameters(function):
    facts = ["callable"]
    for at, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            facts.append("takes keywords")
            continue
        facts.append(f"takes {each.name}")
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            facts.append(f"{each.name} at {at}")
        if each.default is not each.empty:
            facts.append(f"{each.name}={each.default!r}")
    return facts


def attributes(release):
    """Types and methods by the path that reaches them: the names of inner classes are no promise."""
    facts = defaultdict(set)

    def visit(value, place):
        if isinstance(value, BaseModel):
            facts[place].add("record")
            for name, member in members(value).items():
                visit(member, f"{place}.{name}")
        elif callable(value):
            facts[place].update(_parameters(value))
        elif value is not None:
            facts[place].add(type(value).__name__)
            if isinstance(value, dict | tuple):
                for item in value.values() if isinstance(value, dict) else value:
                    visit(item, f"{place}[]")
        else:
            facts[place].add("None")

    for name in SYSTEMS:
        visit(riskuc.read_system(release / "inputs" / name), "System")
    for path in [*sorted(release.glob("results/*.json")), release / "batch"]:
        result = riskuc.read_result(path)
        visit(result, result.study)
    return {place: sorted(found) for place, found in sorted(facts.items())}


def members(record):
    public = [name for name in dir(record) if not name.startswith("_") and name not in NOT_OURS]
    return {name: getattr(record, name) for name in public}


def values(record):
    """Every attribute, as a `repr` that shows its type too."""

    def shown(value):
        has_records = isinstance(value, tuple) and value and isinstance(value[0], BaseModel)
        return [values(item) for item in value] if has_records else repr(value)

    found = members(record).items()
    left_out = ("notices", "resources")
    return {name: shown(value) for name, value in found if not callable(value) and name not in left_out}
