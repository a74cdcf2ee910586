"""The report of reproduce: a count for each published table, and the figures that differ."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from riskuc.report.columns import Column
from riskuc.report.content import Content, Fact, Section, Table
from riskuc.validation import ReproduceResult
from riskuc.validation.figure import Figure

_TONES = {"reproduced": "plain", "not reproduced": "plain", "failed": "bad"}


def content(result: ReproduceResult, *, every_figure: bool = False) -> Content:
    counts = Counter(figure.verdict for figure in result.figures)
    facts = [
        Fact("Reproduced", f"{counts['reproduced']:,}", f"of {len(result.figures):,} figures", "good"),
        Fact("Not reproduced", f"{counts['not reproduced']:,}", "for a known reason"),
        Fact(
            "Failed", f"{counts['failed']:,}", "for no known reason", "bad" if counts["failed"] else "plain"
        ),
    ]
    by_source: dict[str, list[Figure]] = defaultdict(list)
    for figure in result.figures:
        by_source[figure.source].append(figure)
    sections = [_section(source, figures, every_figure) for source, figures in by_source.items()]
    return Content("Published figures beside ours", facts, sections)


def _section(source: str, figures: list[Figure], every_figure: bool) -> Section:
    agreeing = [figure for figure in figures if figure.verdict == "reproduced"]
    differing: dict[str, list[Figure]] = defaultdict(list)
    for figure in figures:
        if figure.verdict != "reproduced":
            differing[figure.excuse].append(figure)
    tables = [
        _summary(source, figures),
        *(
            _figures("Not reproduced" if why else "Failed", some, why, True)
            for why, some in differing.items()
        ),
        _figures("Reproduced", agreeing, "", every_figure),
    ]
    return Section(source, tables)


def _summary(source: str, figures: Sequence[Figure]) -> Table:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for figure in figures:
        counts[figure.table][figure.verdict] += 1
    rows = [
        {"table": table, "figures": count.total(), **count, "tone": "bad" if "failed" in count else "plain"}
        for table, count in counts.items()
    ]
    return Table(source, ["table", "figures", *_TONES], rows, whole=True)


def _figures(title: str, figures: Sequence[Figure], note: str, in_terminal: bool) -> Table:
    columns = [
        Column("published", "Published", "{:.9g}".format),
        Column("ours", "Ours", "{:.9g}".format),
        Column("stderr", "Standard error", "{:.2g}".format),
        Column("tolerance", "Tolerance", "{:.2g}".format, optional=True),
    ]
    rows = [dict(figure) | {"tone": _TONES[figure.verdict]} for figure in figures]
    return Table(title, ["table", "case", *columns], rows, note, in_terminal=in_terminal, whole=True)
