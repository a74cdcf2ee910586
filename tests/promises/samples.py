"""Where the samples of each release are, and what counts as the same answer."""

import csv
import json
import math
import tomllib
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[1] / "samples"
RELEASES = sorted(path.parent for path in SAMPLES.glob("*/surface.json"))
SYSTEMS = ("full", "full.json", "bare.json")

# Timing, the course of a search and the wording of messages.
FREE = {"seconds", "history", "notices", "provenance", "reason", "remark", "load_note", "model", "excuse"}
# Any schedule within the gap is a right answer, so a search promises only these and its costs.
FIXED_IN_A_SEARCH = {"format", "study", "status", "method", "limits", "limit", "meets_limits", "load_mw"}
FIXED_IN_A_SEARCH |= {"index", "vary", "value", "system_name", "violations", "suggested_max_cgrr"}
COSTS = {"cost", "lower_bound", "cost_without_limits", "cost_of_limits", "step_cost"}
HEURISTICS = {"n-1-eld", "ucr-eld"}
GAP = 1e-4
# Figures of a simulation that depend on its random draws, and have no standard error.
DRAWN = {"relative_error", "converged", "programs_solved", "programs_saved", "voll_per_mwh", "histograms"}
DRAWN |= {"overload_h", "performance", "baseline", "yearly", "bus_yearly"}
DRAWN |= {"chosen_alternative", "meets_min_healthy"}
# Release 0.1.0 simulates a schedule with storage or derated states wrongly.
WRONG_FIGURES = {("0.1.0", "simulate-storage")}
# It pairs tables row by row, so a batch does not trust what it made of inputs that have times.
WITH_TIMES = {
    ("0.1.0", name) for name in ("solve", "solve-gmlc", "wind", "adequacy-gmlc", "adequacy-measured")
}


def read_json(path):
    return json.loads(path.read_bytes())


def read_scenario(path):
    return read_json(path) if path.suffix == ".json" else tomllib.loads(path.read_text("utf-8"))


def scenarios(release):
    """By name. A JSON file among the inputs is a scenario if its name ends in `-inline`."""
    found = sorted([*release.glob("inputs/*.toml"), *release.glob("inputs/*-inline.json")])
    return {path.stem: path for path in found if path.stem != "batch"}


def job_body(path):
    """A scenario as a job, with the files that it names."""
    body = json.loads(json.dumps(read_scenario(path), default=str))
    body.pop("workers", None)
    named = [path.parent / value for value in body.values() if isinstance(value, str)]
    files = [file for name in named for file in (name, *sorted(name.rglob("*"))) if file.is_file()]
    texts = {file.relative_to(path.parent).as_posix(): file.read_text("utf-8") for file in files}
    return body | {"label": path.stem, "files": texts}


def columns(text):
    return next(csv.reader(text.splitlines()))


def table_columns(folder):
    return {path.stem: columns(path.read_text("utf-8")) for path in sorted(folder.glob("*.csv"))}


def lost(old, new, place=""):
    """Each place at which `new` lacks or alters something of `old`. It may have further keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        missing = [f"{place}.{key} is gone" for key in old if key not in new]
        return missing + [x for key in old if key in new for x in lost(old[key], new[key], f"{place}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [x for at, item in enumerate(old) for x in lost(item, new[at], f"{place}[{at}]")]
    return [] if old == new and type(old) is type(new) else [f"{place}: {old!r:.80} is now {new!r:.80}"]


def lost_entries(old, new):
    """Of two mappings to lists, the entries that only the old one has."""
    missing = [f"{key} is gone" for key in old if key not in new]
    # What takes any number takes an integer.
    kept = {
        key: [*entries, *(str(x).replace("number", "integer") for x in entries)]
        for key, entries in new.items()
    }
    return missing + [f"{key}: {x}" for key in old if key in new for x in old[key] if x not in kept[key]]


def changed_figures(release, name, new):
    """How a fresh result departs from the stored one of that name."""
    old = read_json(release / "results" / f"{name}.json")
    return list(_changes(old, new, "keys" if (release.name, name) in WRONG_FIGURES else "exact", name))


def _changes(old, new, rule, place):
    """`rule` is "exact", "search", or "keys" where any value of the same kind will do."""
    if isinstance(old, dict) and isinstance(new, dict):
        yield from _record_changes(old, new, rule, place)
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new) and rule != "keys":
            yield f"{place}: {len(old)} items are now {len(new)}"
        for at, (before, after) in enumerate(zip(old, new, strict=False)):
            yield from _changes(before, after, rule, f"{place}[{at}]")
    elif rule == "keys":
        if None not in (old, new) and type(old) is not type(new):
            yield f"{place}: {old!r:.80} is now {new!r:.80}"
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-12) if isinstance(old, float) else old):
        yield f"{place}: {old!r:.80} is now {new!r:.80}"


def _record_changes(old, new, rule, place):
    if rule != "keys" and "status" in old and old.get("study") != "assess":
        rule = "exact" if old.get("method") in HEURISTICS else "search"
    by_resource = rule == "keys" and place.endswith(("output_mw", "margin_mw", "overload_h"))
    is_estimate = _is_estimate(old)
    for key, before in old.items():
        after, here = new.get(key), f"{place}.{key}"
        if key not in new:
            if not by_resource:
                yield f"{here} is gone"
        elif key in ("provenance", "history"):
            continue
        elif rule == "keys" or key in FREE:
            yield from _changes(before, after, "keys", here)
        elif is_estimate and key == "mean":
            error = 4 * math.hypot(_error(old), _error(new))
            if after != pytest.approx(before, abs=error + 1e-9 * abs(before)):
                yield f"{here}: {before} is now {after}, further than {error:.3g} away"
        elif is_estimate or (key in DRAWN and not _is_estimate(before)):
            yield from _changes(before, after, "keys", here)
        elif rule == "search" and key in COSTS and "status" in old and before is not None:
            if after != pytest.approx(before, abs=2 * GAP * old["cost"]):
                yield f"{here}: {before} is now {after}, outside the gap"
        elif rule == "search" and key not in ("periods", "rows", "baselines"):
            yield from _changes(before, after, "exact" if key in FIXED_IN_A_SEARCH else "keys", here)
        else:
            yield from _changes(before, after, rule, here)


def _is_estimate(value):
    return isinstance(value, dict) and {"mean", "stderr"} <= value.keys()


def _error(estimate):
    """What was never seen has no standard error; its 95% bound is about three of them."""
    return estimate.get("stderr") or (estimate.get("upper_bound") or 0) / 3
