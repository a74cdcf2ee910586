"""A risk in words. A chance p within each lead time T comes true about once in T / p."""

from riskuc.studies.core.result import Result

_YEAR_MIN = 8760 * 60
# Each unit in minutes, and the most of them that are still said in it.
_UNITS = (("minute", 1, 120), ("hour", 60, 48), ("day", 1440, 365), ("year", _YEAR_MIN, 1e6))


def lead_time_min(result: Result) -> float | None:
    """What the result's risks are the chances within."""
    minutes = result.provenance.settings.get("lead_time") if result.provenance else None
    return minutes if isinstance(minutes, int | float) and minutes > 0 else None


def interval(chance: float | None, lead_min: float | None) -> str | None:
    """To two digits, for a column that is headed "once in".

    >>> interval(1e-4, 60), interval(1e-3, 60), interval(1e-4, 240)
    ('1.1 years', '42 days', '4.6 years')
    """
    if chance is None or lead_min is None:
        return None
    if chance <= 0:
        return "never"
    for noun, minutes, most in _UNITS:
        if (count := lead_min / chance / minutes) < most:
            text = f"{float(f'{count:.2g}'):,.10g}"
            return f"{text} {noun}{'s' * (text != '1')}"
    return "> 1,000,000 years"


def in_words(chance: float | None, lead_min: float | None) -> str:
    """
    >>> in_words(1e-4, 60)
    'about once in 1.1 years at this level'
    """
    if chance is None or (span := interval(chance, lead_min)) is None:
        return ""
    if chance >= 1 - 1e-9:
        return "a loss of load is certain at this level"
    if chance <= 0:
        return "never at this level, by the outages that are modelled"
    often = "less than once in a million years" if span.startswith(">") else f"about once in {span}"
    return f"{often} at this level"
