"""Column headings as people spell them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from riskuc.errors import some_names
from riskuc.formats.core.hints import name_hint, plain_words

# A spelling that leaves the unit in doubt ("ramp": a minute or an hour?) is left out on purpose.
_SPELLINGS = {
    "name": "unit, unit name, unit id, generator, generator name, gen, gen name, id, uid, gen uid",
    "p_max_mw": "pmax, max mw, capacity, capacity mw, max output, max output mw, maximum output mw, "
    "max power mw, max capacity mw, p nom, p nom mw",
    "p_min_mw": "pmin, min mw, min output, min output mw, minimum output mw, min power mw, "
    "min stable level mw",
    "failure_rate_per_yr": "failure rate, failures per yr, failure rate 1/yr, failure rate f/yr, "
    "failure rate occ/yr, failure rate failures/yr, lambda 1/yr, lambda per yr, λ 1/yr",
    "mttf_h": "mttf, mean time to failure h",
    "repair_h": "mttr, mttr h, repair time h, mean time to repair h",
    "forced_outage_rate": "for",
    "ramp_mw_per_min": "ramp rate mw/min, response rate mw/min",
    "ramp_up_mw_per_h": "ramp up rate mw/h, ramp up limit mw/h",
    "ramp_down_mw_per_h": "ramp down rate mw/h, ramp down limit mw/h",
    "cost_fixed": "cost fixed $/h, fixed cost, fixed cost $/h, no load cost, no load cost $/h, stand by cost",
    "cost_linear": "cost linear $/mwh, linear cost, linear cost $/mwh, marginal cost, marginal cost $/mwh, "
    "variable cost, variable cost $/mwh",
    "cost_quadratic": "cost quadratic $/mw2h, quadratic cost, quadratic cost $/mw2h, marginal cost quadratic",
    "start_cost": "startup cost",
    "min_up_h": "min up, min up time, min up time h, minimum up time, minimum up time h",
    "min_down_h": "min down, min down time, min down time h, minimum down time, minimum down time h",
    "initial_h": "initial status h, initial state h",
    "initial_mw": "initial output mw, initial power mw",
    "output_mw": "output, dispatch, dispatch mw",
    "load_mw": "load, demand, demand mw, system load, system load mw",
    "reserve_mw": "reserve, reserves, reserves mw, spinning reserve mw",
    "peak_load_mw": "peak load, peak mw",
    "bus": "bus id, bus name, node",
    "from_bus": "from, bus0",
    "to_bus": "to, bus1",
    "reactance_pu": "x pu",
    "shift_deg": "phase shift, phase shift deg",
    "rating_mw": "rating, limit mw",
    "shutdown_cost": "stop cost",
    "emissions_t_per_mwh": "emission t/mwh, emission rate t/mwh, emissions rate t/mwh, co2 t/mwh",
    "start_time_min": "startup time min",
    "start_failure_probability": "start failure prob, failure to start probability",
    "inflow_mw": "inflows mw",
    "loss_per_h": "standing loss",
    "charge_cost": "charge cost $/mwh",
    "discharge_cost": "discharge cost $/mwh",
    "price_per_mwh": "price, bid price, bid price $/mwh",
    "requirement_mw": "requirement, required mw",
    "time_min": "response time min",
    "shortfall_price": "shortfall price $/mwh, shortfall price $/mw/h",
    "members": "member",
    "min": "minimum",
    "max": "maximum",
    "field": "column, parameter, attribute",
    "from": "start, begin, from time, from period, start time",
    "to": "end, until, to time, to period, end time",
    "probability": "prob",
    "hour": "period, hour ending, he, hours, hr, hour h, time h",
    "time": "timestamp, datetime, snapshot, time utc, timestamp utc, datetime utc",
}
_WITH_ZONE = re.compile(r"(.{1,20}?) ?\((?:UTC|[A-Z][a-z]+(?:/[\w-]+)+)\)")


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """What is left of a heading without case, spacing and punctuation: `Ramp (MW/min)` is `rampmwmin`."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading[:200]).casefold())
    return "".join(plain_words(words))


class Headings:
    """Finds the column that a heading means. A column named `share.` takes any heading `share.<key>`."""

    def __init__(self, columns: Iterable[str], aliases: Mapping[str, str] | None = None) -> None:
        self.columns = list(columns)
        usual = [(s, column) for column in self.columns for s in _SPELLINGS.get(column, "").split(", ") if s]
        # Later entries win: a column's own name before any other column's spelling.
        spellings = [*usual, *(aliases or {}).items(), *((column, column) for column in self.columns)]
        self._spellings = dict(spellings)
        self._by_key = {re.sub(r"[\W_]", "", spelling.lower()): column for spelling, column in spellings}
        self._by_key |= {heading_key(spelling): column for spelling, column in spellings}

    def column(self, heading: str) -> str | None:
        if heading.startswith("#"):
            return None
        family, dot, key = heading.partition(".")
        if dot and (column := self._by_key.get(heading_key(family), "")).endswith("."):
            return column + key.strip()
        column = self._by_key.get(heading_key(heading), "")
        if not column and "(" in heading and (zoned := _WITH_ZONE.fullmatch(heading)):
            column = self._by_key.get(heading_key(zoned[1]), "")
            return column if column in ("from", "to") else None
        if "%" in heading and column.endswith(("_mw", "_h")):
            return None
        return column if column and not column.endswith(".") else None

    def hint(self, heading: str) -> str:
        return name_hint(heading, self._spellings) or f"; known: {some_names(self.columns, 12)}."
