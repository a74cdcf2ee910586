"""Scenario files to the members of a batch: one for each combination of a scenario's matrix."""

import hashlib
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion
from riskuc.formats.native.scenario import find_scenario, read_scenario
from riskuc.studies.core.parsing import parse_study
from riskuc.studies.core.ranges import number_range
from riskuc.studies.core.registry import STUDY_KINDS
from riskuc.studies.core.study import Study

MAX_MEMBERS = 100_000
_LONGEST_FOLDER = 100
_NOT_VARIED = ("format", "study", "workers", "scheduler")
_SCENARIO_SUFFIXES = (".toml", ".json")


@dataclass(frozen=True)
class Scenario:
    """A scenario file. One that cannot be read has a `fault`, and stands as one failed member."""

    name: str
    place: str
    path: Path
    settings: dict[str, Any] = field(default_factory=dict)
    matrix: dict[str, list[Any]] = field(default_factory=dict)
    fault: InputError | None = None

    @property
    def kind(self) -> str:
        return str(self.settings.get("study", "solve"))

    @property
    def size(self) -> int:
        return math.prod(map(len, self.matrix.values()))

    def study(self, **varied: Any) -> Study:
        if self.fault:
            raise self.fault
        return parse_study(self.settings | varied, self.place, self.path.parent)


@dataclass(frozen=True)
class Member:
    name: str
    folder: str
    scenario: Scenario
    varied: dict[str, Any]


def read_scenarios(names: Sequence[str]) -> list[Scenario]:
    """A name is that of a file, of a shipped scenario, or of a folder of scenario files."""
    places: dict[Path, str] = {}
    for place in itertools.chain.from_iterable(map(_files, names)):
        places.setdefault(Path(place).absolute(), place)
    stems = Counter(path.stem for path in places)
    scenarios = [
        _read(path.stem if stems[path.stem] == 1 else f"{path.parent.name}/{path.name}", place)
        for path, place in places.items()
    ]
    if (total := sum(scenario.size for scenario in scenarios)) > MAX_MEMBERS:
        raise InputError(f"the batch has {total:,} members, and the most is {MAX_MEMBERS:,}; split it")
    return scenarios


def members_of(scenarios: Sequence[Scenario]) -> Iterator[Member]:
    """A member's name, and so its folder, stays the same when the matrix gains values."""
    taken: set[str] = set()
    for scenario in scenarios:
        for values in itertools.product(*scenario.matrix.values()):
            varied = dict(zip(scenario.matrix, values, strict=True))
            name = " ".join([scenario.name, *(f"{key}={value_label(v)}" for key, v in varied.items())])
            folder = re.sub(r"[^\w.=+-]+", "_", name).strip("._")
            # Some file systems take no notice of case.
            if not 0 < len(folder.encode()) <= _LONGEST_FOLDER or folder.casefold() in taken:
                mark = hashlib.sha256(ascii((scenario.place, varied)).encode()).hexdigest()[:10]
                folder = f"{folder[: _LONGEST_FOLDER // 2]}-{mark}"
            taken.add(folder.casefold())
            yield Member(name, folder, scenario, varied)


def _files(name: str) -> list[str]:
    if not Path(name).is_dir():
        return [name]
    found = sorted(p for p in Path(name).glob("[!.]*") if p.suffix.lower() in _SCENARIO_SUFFIXES)
    if not found:
        raise InputError(f"{name}: the folder holds no scenario (*.toml or *.json)")
    return [str(path) for path in found]


def _read(name: str, place: str) -> Scenario:
    try:
        path = find_scenario(place)
        settings = read_scenario(path)
        matrix = _read_matrix(settings.pop("matrix"), settings, place) if "matrix" in settings else {}
    except InputError as fault:
        return Scenario(name, place, Path(place), fault=fault)
    return Scenario(name, place, path, settings, matrix)


def _read_matrix(table: Any, settings: Mapping[str, Any], place: str) -> dict[str, list[Any]]:
    """The shape is checked here. A value that its setting refuses fails only the members that have it."""
    if not isinstance(table, dict) or not table:
        raise InputError(f"{place}: matrix: expected a table of lists, such as load = [1800, 2000]")
    matrix = {}
    faults: list[str] = []
    for key, values in table.items():
        with gathered(faults):
            _require_setting(key, str(settings.get("study", "solve")), f"{place}: matrix")
            matrix[key] = _values(values, f"{place}: matrix: {key}")
    raise_faults(faults)
    return matrix


def value_label(value: Any) -> str:
    if isinstance(value, list):
        return "+".join(map(value_label, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _require_setting(key: str, kind: str, place: str) -> None:
    if key in _NOT_VARIED:
        raise InputError(f"{place}: {key} cannot vary; set it above [matrix]")
    # An unknown kind of study is reported with the other settings.
    if kind in STUDY_KINDS and key not in (known := STUDY_KINDS[kind].study_type.model_fields):
        raise InputError(f"{place}: {key!r} is not a setting of {kind}{suggestion(key, known)}")


def _values(values: Any, place: str) -> list[Any]:
    if isinstance(values, str) and values.count(":") == 2:
        return list(number_range(values, place))
    if not isinstance(values, list) or not values:
        raise InputError(
            f'{place}: expected a list of values or "A:B:STEP", but found {shown(values)}; '
            "a setting that does not vary goes above [matrix]"
        )
    label, count = Counter(map(value_label, values)).most_common(1)[0]
    if count > 1:
        raise InputError(f"{place}: {label[:40]} stands {count} times")
    return values
