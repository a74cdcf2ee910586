"""Where in an earlier plan a new horizon starts."""

import datetime as dt

from riskuc.errors import InputError
from riskuc.system.time import TimeAxis
from riskuc.system.timeline import DAY_S, Timeline, clock_seconds


def minutes_into(earlier: TimeAxis, new: TimeAxis, notices: list[str]) -> int:
    """The minutes of the earlier plan that have gone by: all of them, unless both have times."""
    whole_min, start = earlier.periods * earlier.step_min, new.moment(0)
    if earlier.start is None or start is None:
        if earlier.start is not None or start is not None:
            lacking = "This horizon" if start is None else "The earlier plan"
            notices.append(f"{lacking} has no times, so the state is that at the end of the earlier plan.")
        return whole_min
    zone = new.timezone or earlier.timezone
    earlier, new = earlier.in_zone(zone), new.in_zone(zone)
    line, begins = Timeline.of(earlier), new.moment(0) or start
    if isinstance(earlier.start, dt.datetime) and isinstance(new.start, dt.datetime):
        if (line.kind == "instant") != (begins.tzinfo is not None):
            raise InputError(
                "after: of the earlier plan's times and this horizon's, only one have an offset from UTC; "
                "name the zone of the others with --timezone"
            )
        at_s = line.locate(begins)
    else:
        at_s = _by_the_clock(line, begins, notices)
    if at_s < line.elapsed_s[0]:
        raise InputError(
            f"after: the earlier plan runs {line.span}, but this horizon starts before it, at "
            f"{line.spelt(at_s)}; give a plan that covers that time, or a later --start"
        )
    if at_s > line.end_s:
        raise InputError(
            f"after: the earlier plan runs {line.span}, but this horizon starts {(at_s - line.end_s) / 3600:g} h "
            "after its end; plan the time between them first, or state initial_h and initial_mw instead"
        )
    return round((at_s - int(line.elapsed_s[0])) / 60)


def _by_the_clock(line: Timeline, begins: dt.datetime, notices: list[str]) -> int:
    """Without a date, the time at which a plan of a whole day starts is also that of its end."""
    at_end = (clock_seconds(begins) - int(line.clock_s[-1]) - line.step_s) % DAY_S == 0
    if line.end_s - line.elapsed_s[0] >= DAY_S + (not at_end):
        where = "end" if at_end else f"first {begins:%H:%M}"
        notices.append(
            f"The times do not both have a date, so the state is that at the earlier plan's {where}."
        )
    return line.end_s if at_end else line.locate(begins.time())
