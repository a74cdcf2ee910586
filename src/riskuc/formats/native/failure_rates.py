"""Failure rates, which come as a rate or a mean time, and are often confused with forced outage rates."""

import math
from typing import Annotated

from pydantic import Field
from pydantic.fields import FieldInfo

from riskuc.formats.core.notices import notify
from riskuc.formats.tables.headings import heading_key
from riskuc.formats.tables.records import UNREADABLE, Values, row_values
from riskuc.formats.tables.table import Table
from riskuc.system.base import HOURS_PER_YEAR
from riskuc.system.reliability_data import UnitReliability

RATE = "failure_rate_per_yr"
# What `mttf_h` may be where it varies.
MTTF = FieldInfo.from_annotation(Annotated[float, Field(ge=0.01, le=1e12)])  # type: ignore[arg-type]
# Generators fail several times a year, while forced outage rates lie below this.
_SUSPECT_RATE = 0.25
# A rate and a mean time that were each rounded for print agree no better.
_ROUNDING = 0.01
_DIFFERENCE = (
    "A forced outage rate is a share of time and belongs in forced_outage_rate; failures a year are "
    "8760 × FOR / ((1 − FOR) × repair hours)"
)


def apply_mttf(table: Table, rows: list[Values], *, zero_never_fails: bool) -> None:
    """Give each row the failure rate that its `mttf_h` implies."""
    for index, (values, mttf_h) in enumerate(zip(rows, table.numbers("mttf_h"), strict=True)):
        if mttf_h is None:
            continue
        if mttf_h < 0.01 and not (mttf_h == 0 and zero_never_fails):
            table.fault(
                index,
                "mttf_h",
                f"found {mttf_h:g}, expected at least 0.01; if it never fails, give {RATE} 0",
            )
            continue
        rate = HOURS_PER_YEAR / mttf_h if mttf_h else 0.0
        stated = values.setdefault(RATE, rate)
        if stated is not UNREADABLE and not math.isclose(stated, rate, rel_tol=_ROUNDING):
            table.fault(
                index,
                "mttf_h",
                f"{mttf_h:g} h means {rate:.4g} failures a year, but {RATE} is {stated:g}; keep one",
            )


def outage_values(table: Table) -> list[Values]:
    """The fields of UnitReliability in each row. A mean time to failure of 0 means never, as in RTS-GMLC."""
    rows = row_values(table, UnitReliability)
    apply_mttf(table, rows, zero_never_fails=True)
    for values in rows:
        if values.get(RATE) == 0 and values.get("repair_h") == 0:
            del values["repair_h"]
    return rows


def question_failure_rates(table: Table, rows: list[Values]) -> None:
    """Speak up where forced outage rates seem to stand in for the failure rates of generators."""
    if any("forced_outage_rate" in values and RATE not in values for values in rows):
        notify(
            f"{table.label}: some units have a forced outage rate and no failure rate. That serves long-run "
            f"studies, but operating risk needs {RATE} or mttf_h."
        )
    rated = [values for values in rows if isinstance(values.get(RATE), float) and values[RATE] > 0]
    if not rated or not table.has(RATE) or table.has("mttf_h"):
        return
    if max(values[RATE] for values in rated) >= _SUSPECT_RATE:
        return
    cause = (
        f"every failure rate is below {_SUSPECT_RATE}, which looks like forced outage rates. {_DIFFERENCE}"
    )
    if not heading_key(table.heading(RATE)).endswith("yr"):
        table.fault(None, RATE, f"{cause}. If these are failures a year, head the column {RATE}")
    else:
        notify(f"{table.label}: {cause}. They are read as failures a year.")
