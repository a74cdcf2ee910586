"""The report of reproduce: counts by kind and by table, and the figures that differ."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import get_args

from riskuc.report.columns import Column
from riskuc.report.content import Content, Fact, Section, Table
from riskuc.validation import ReproduceResult
from riskuc.validation.figure import Figure, Verdict

_VERDICTS = get_args(Verdict)
_KINDS = {
    "computed": "Published, and computed from the source's inputs",
    "arithmetic": "Published, and worked out from other printed numbers",
    "check": "Not published: checks against values of our own",
    None: "Of a kind that was not recorded",
}
_TOO_WIDE = "Ours agrees, but only within a sampling error of more than 10%."


def content(result: ReproduceResult, *, every_figure: bool = False) -> Content:
    computed = Counter(figure.verdict for figure in result.figures if figure.kind in ("computed", None))
    failed = len(result.failed)
    facts = [
        Fact(
            "Reproduced", f"{computed['reproduced']:,}", f"of {computed.total():,} computed figures", "good"
        ),
        Fact("Inconclusive", f"{computed['inconclusive']:,}", "with too wide a sampling error"),
        Fact("Not reproduced", f"{computed['not reproduced']:,}", "for a known reason"),
        Fact("Failed", f"{failed:,}", "of any kind", "bad" if failed else "plain"),
    ]
    by_kind = _counts("All sources", "kind", _grouped(result.figures, lambda figure: _KINDS[figure.kind]))
    by_source = _grouped(result.figures, lambda figure: figure.source)
    sections = [_section(source, figures, every_figure) for source, figures in by_source.items()]
    return Content("Published figures beside ours", facts, [Section("All sources", [by_kind]), *sections])


def _grouped(figures: Sequence[Figure], key: Callable[[Figure], str]) -> dict[str, list[Figure]]:
    groups = defaultdict(list)
    for figure in figures:
        groups[key(figure)].append(figure)
    return groups


def _section(source: str, figures: list[Figure], every_figure: bool) -> Section:
    by_verdict = _grouped(figures, lambda figure: figure.verdict)
    excused = _grouped(by_verdict["not reproduced"], lambda figure: figure.excuse)
    by_table = _grouped(figures, lambda f: f"{f.table} (arithmetic)" if f.kind == "arithmetic" else f.table)
    tables = [
        _counts(source, "table", by_table),
        _figures("Failed", by_verdict["failed"], "", True),
        *(_figures("Not reproduced", some, why, every_figure) for why, some in excused.items()),
        _figures("Inconclusive", by_verdict["inconclusive"], _TOO_WIDE, every_figure),
        _figures("Reproduced", by_verdict["reproduced"], "", True, in_terminal=every_figure),
    ]
    return Section(source, tables)


def _counts(title: str, heading: str, groups: dict[str, list[Figure]]) -> Table:
    counts = {name: Counter(figure.verdict for figure in figures) for name, figures in groups.items()}
    rows = [
        {heading: name, "figures": count.total(), **count, "tone": "bad" if "failed" in count else "plain"}
        for name, count in counts.items()
    ]
    return Table(title, [heading, "figures", *_VERDICTS], rows, whole=True)


def _figures(
    title: str, figures: Sequence[Figure], note: str, whole: bool, in_terminal: bool = True
) -> Table:
    columns = [
        Column("published", "Published", "{:.9g}".format),
        Column("ours", "Ours", "{:.9g}".format),
        Column("stderr", "Standard error", "{:.2g}".format),
        Column("tolerance", "Tolerance", "{:.2g}".format, optional=True),
        Column("excused_from", "Excused from", "{:.9g}".format, optional=True),
        Column("excused_to", "Excused to", "{:.9g}".format, optional=True),
    ]
    rows = [dict(figure) | {"tone": "bad" if figure.verdict == "failed" else "plain"} for figure in figures]
    return Table(title, ["table", "case", *columns], rows, note, in_terminal=in_terminal, whole=whole)
