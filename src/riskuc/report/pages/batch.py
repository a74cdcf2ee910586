"""The members of a batch, side by side."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from riskuc.batches.headline import shown_figures
from riskuc.batches.results import BatchResult, MemberRow
from riskuc.errors import some_names
from riskuc.report import numbers, traces
from riskuc.report.columns import Column, column_of
from riskuc.report.content import Chart, Content, Fact, Section, Table
from riskuc.report.methods import MEANINGS, saving_caveat

_MOST_SERIES = 12
_MOST_BARS = 60
_MEMBER = Column("name", "Member")
_DRAWN = ("cost", "cgrr", "network_cgrr", "ucr", "units", "lole_h", "eens_mwh", "lolp")
_ON_LOG_SCALE = ("cgrr", "network_cgrr", "ucr", "lolp")
_ESSENTIAL = ("cost", "unserved_mwh", "cgrr", "network_cgrr", "lole_h", "eens_mwh", "lolp")


def content(result: BatchResult) -> Content:
    shown = (
        member.model_copy(update={"figures": shown_figures(member.figures)}) for member in result.members
    )
    result = result.model_copy(update={"members": tuple(shown)})
    by_scenario: dict[str, list[MemberRow]] = defaultdict(list)
    for member in result.members:
        if member.state == "done":
            by_scenario[member.scenario if member.varied else ""].append(member)
    comparisons = [
        Section(f"Comparison: {name}" if name else "Comparison", list(_charts(members)), _caveat(members))
        for name, members in by_scenario.items()
        if len(members) > 1
    ]
    failed = (member for member in result.members if member.state == "failed")
    failures = Table(
        "Failed members", (_MEMBER, "status", Column("reason", "Cause")), failed, in_terminal=False
    )
    sections = [Section("Failures", [failures]), *comparisons, Section("Members", [_table(result)])]
    return Content("Batch", list(_facts(result)), sections)


def _caveat(members: Sequence[MemberRow]) -> str:
    varied = {member.varied.get("method") for member in members}
    caveat = saving_caveat(method for method in MEANINGS if method in varied)
    if least_bad := [member.name for member in members if member.best_effort]:
        return f"Least bad schedules, whose costs do not compare: {some_names(least_bad)}. {caveat}".strip()
    return caveat


def _facts(result: BatchResult) -> Iterator[Fact]:
    total = len(result.members)
    reused = f"{result.reused:,} from an earlier run" if result.reused else ""
    yield Fact("Done", f"{result.done:,} of {total:,}", reused, "good" if result.done == total else "plain")
    if result.failed:
        yield Fact("Failed", f"{result.failed:,}", tone="bad")
    if result.not_run:
        yield Fact("Not run", f"{result.not_run:,}", tone="bad")
    if least_bad := sum(member.best_effort for member in result.members):
        yield Fact("Least bad", f"{least_bad:,}", "no schedule met all their limits", "bad")
    if over := sum(member.meets_limits is False and not member.best_effort for member in result.members):
        yield Fact("Over a risk limit", f"{over:,}", tone="bad")
    for label, key, pick, show in (
        ("Lowest cost", "cost", min, numbers.dollars),
        ("Highest cost", "cost", max, numbers.dollars),
        ("Highest CGRR", "cgrr", max, numbers.probability),
        ("Highest network CGRR", "network_cgrr", max, numbers.probability),
    ):
        if values := [(m.figures[key], m.name, m.best_effort) for m in result.members if key in m.figures]:
            value, name, is_least_bad = pick(values)
            yield Fact(label, show(value), name + " (least bad)" * is_least_bad)


def _table(result: BatchResult) -> Table:
    columns = [_MEMBER, column_of("status")]
    for key in dict.fromkeys(key for member in result.members for key in member.figures):
        estimated = key.removesuffix("_stderr")
        column = column_of(key) if key == estimated else Column(key, "±")
        columns.append(replace(column, optional=estimated not in _ESSENTIAL))
    columns += [Column("meets_limits", "In limits"), Column("seconds", "Seconds", "{:.2f}".format, True)]
    rows = [
        dict(member)
        | member.figures
        | {
            "status": "LEAST BAD" if member.best_effort else member.status or member.state,
            "tone": "bad" if member.state != "done" or member.meets_limits is False else "plain",
        }
        for member in result.members
    ]
    return Table("Summary", columns, rows, note="A schedule's risk is that of its worst period.")


def _charts(members: Sequence[MemberRow]) -> Iterator[Chart]:
    axis = _axis(members)
    for key in _DRAWN:
        having, heading = [member for member in members if key in member.figures], column_of(key).heading
        if len(having) < 2:
            continue
        log_y = key in _ON_LOG_SCALE and all(member.figures[key] > 0 for member in having)
        numeric = axis is not None and all(isinstance(member.varied[axis], float) for member in having)
        yield Chart(
            heading,
            _series(having, axis, key, numeric) if axis else [_by_name(having, key, log_y)],
            x_title=axis or "",
            y_title=heading,
            log_y=log_y,
            log_x=numeric and str(axis).startswith("max_"),
            layout={} if numeric else traces.NAMED_X,
        )


def _axis(members: Sequence[MemberRow]) -> str | None:
    """The varied setting with the most values; a number before a name."""

    def rank(key: str) -> tuple[int, bool]:
        return len({member.varied[key] for member in members}), isinstance(members[0].varied[key], float)

    return max(members[0].varied, key=rank, default=None)


def _series(members: Sequence[MemberRow], axis: str, key: str, numeric: bool) -> list[dict[str, Any]]:
    groups: dict[str, list[MemberRow]] = defaultdict(list)
    for member in sorted(members, key=lambda m: m.varied[axis] if numeric else 0):
        others = (f"{name}={numbers.plain(value)}" for name, value in member.varied.items() if name != axis)
        groups[" ".join(others) or member.scenario].append(member)
    draw = traces.line if numeric and len(groups) <= _MOST_SERIES else traces.points
    if len(groups) > _MOST_SERIES:
        groups = {"members": list(members)}
    return [
        draw(name, [m.varied[axis] for m in group], [m.figures[key] for m in group], **_errors(group, key))
        for name, group in groups.items()
    ]


def _by_name(members: Sequence[MemberRow], key: str, log_y: bool) -> dict[str, Any]:
    draw = traces.points if log_y or len(members) > _MOST_BARS else traces.bars
    names, values = [member.name for member in members], [member.figures[key] for member in members]
    return draw("members", names, values, traces.BLUE, **_errors(members, key))


def _errors(members: Sequence[MemberRow], key: str) -> dict[str, Any]:
    errors = [member.figures.get(f"{key}_stderr") for member in members]
    return {"error_y": {"array": errors}} if any(errors) else {}
