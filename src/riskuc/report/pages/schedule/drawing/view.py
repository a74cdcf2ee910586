"""One state of the drawing: a period, with some of its outages. Every view has the same traces in the same order."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from riskuc.errors import some_names
from riskuc.report import numbers, traces
from riskuc.report.content import Trace
from riskuc.report.pages.schedule import network_risk as words
from riskuc.report.pages.schedule.drawing.plan import Plan, coordinates
from riskuc.studies.operating.network_map import MapLine
from riskuc.studies.operating.result import NetworkDuty, NetworkOutage, Period

# By their number in the period's list.
Outages = Mapping[int, NetworkOutage]

_MOST_BUSES_NAMED = 130
_MOST_LISTED = 8
_KEY_LETTERS = 44
_LOADINGS = {
    "Line under 50% of its rating": {"color": "#b4bdc9", "width": 1.2},
    "50 to 80%": {"color": "#79a8dd", "width": 2.2},
    "Over 80%": {"color": traces.BLUE, "width": 3},
    "At its limit": {"color": "#5b2d9e", "width": 4.5},
    "No rating": {"color": "#b4bdc9", "width": 1.2, "dash": "dash"},
    "Out of service": {"color": traces.GREY, "width": 1.2, "dash": "dot"},
}
_LOW, _MIDDLE, _HIGH, _FULL, _UNRATED, _OUT = _LOADINGS


class View:
    def __init__(self, plan: Plan, at: int, period: Period, outages: Outages, duties: Sequence[NetworkDuty]):
        self._plan, self._at, self._period, self._outages = plan, at, period, outages
        self._duties = [duty for duty in duties if at + 1 in duty.periods]
        # Marks shrink as the network grows.
        self._scale = max(0.3, min(1.3, (40 / len(plan.bus)) ** 0.3))

    def traces(self) -> list[Trace]:
        plan, outages = self._plan, self._outages.values()
        by_loading = defaultdict(list)
        for line in plan.network.lines:
            by_loading[self._loading(line)].append(line.name)
        binding = dict.fromkeys(name for outage in outages for name in outage.binding_lines)
        failing = dict.fromkeys(name for outage in outages for name in outage.lines)
        hovers = [(plan.middle[line.name], self._line_text(line)) for line in plan.network.lines]
        return [
            self._lines("Binds after the outage", binding, {"color": "#f6c46f", "width": 12}, rank=2),
            *(self._lines(name, by_loading[name], style) for name, style in _LOADINGS.items()),
            self._lines("Line whose outage loses load", failing, {"color": traces.RED, "width": 3}, rank=1),
            _marks("Lines", hovers, {"size": 8, "opacity": 0, "color": "#fff"}) | {"showlegend": False},
            *self._bus_marks(),
            *self._buses(),
        ]

    def annotations(self, heading: str) -> list[dict[str, Any]]:
        """The number of each outage on what fails, and the key to them beside the drawing."""
        numbered: dict[tuple[complex, complex], list[int]] = defaultdict(list)
        key = [heading]
        for number, outage in self._outages.items():
            spots = [(self._plan.middle[line], 11 * self._plan.beside(line)) for line in outage.lines]
            spots += [
                (self._plan.bus[bus], -24 * self._scale)
                for name in outage.units
                for bus in self._plan.buses_of(name)
            ]
            for spot in dict.fromkeys(spots):
                numbered[spot].append(number)
            key += ["", *(_wrapped(text, 2) for text in _story(number, outage)[:2])]
        if self._duties:
            key += ["", _wrapped(f"Run for the limit: {some_names([d.name for d in self._duties], 4)}", 3)]
        badge = {
            "showarrow": False,
            "bgcolor": traces.RED,
            "font": {"color": "#fff", "size": 11},
            "borderpad": 1,
        }
        badges = [
            badge
            | {
                "x": z.real,
                "y": z.imag,
                "xshift": round(shift.real),
                "yshift": round(shift.imag),
                "text": f" {', '.join(map(str, each))} ",
            }
            | {"hovertext": "\n".join(text for n in each for text in _story(n, self._outages[n]))}
            for (z, shift), each in numbered.items()
        ]
        beside = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "left", "yanchor": "top"}
        return [*badges, beside | {"text": "\n".join(key), "align": "left", "showarrow": False, "xshift": 10}]

    def _now(self, mw: Sequence[float | None]) -> float | None:
        return mw[min(self._at, len(mw) - 1)]

    def _loading(self, line: MapLine) -> str:
        flow_mw, rating_mw = abs(self._period.flow_mw[line.name]), self._now(line.rating_mw)
        if self._at + 1 in line.out_periods:
            return _OUT
        if line.name in self._period.binding_lines:
            return _FULL
        if rating_mw is None:
            return _UNRATED
        return _LOW if flow_mw < 0.5 * rating_mw else _MIDDLE if flow_mw <= 0.8 * rating_mw else _HIGH

    def _line_text(self, line: MapLine) -> str:
        if self._at + 1 in line.out_periods:
            return f"Line {line.name}\nout of service"
        flow_mw, rating_mw = self._period.flow_mw[line.name], self._now(line.rating_mw)
        start, end = (line.from_bus, line.to_bus)[:: 1 if flow_mw >= 0 else -1]
        text = f"Line {line.name}\n{numbers.megawatts(abs(flow_mw))} MW from {start} to {end}"
        if rating_mw:
            text += f"\n{abs(flow_mw) / rating_mw:.0%} of {numbers.plain(rating_mw)} MW"
        if (emergency_mw := self._now(line.emergency_rating_mw)) != rating_mw:
            text += f"\n{numbers.plain(emergency_mw)} MW allowed after an outage"
        return text

    def _lines(self, name: str, lines: Iterable[str], style: dict[str, Any], rank: int = 1000) -> Trace:
        style = style | {"width": style["width"] * max(self._scale, 0.7)}
        drawn = traces.line(name, [], [], mode="lines", line=style, hoverinfo="skip", legendrank=rank)
        return drawn | self._plan.paths(lines) | {"hovertext": []}

    def _bus_marks(self) -> Iterator[Trace]:
        """Behind the buses and larger, so that one bus can bear all three. The bus has the hover text."""
        plan, outages = self._plan, self._outages.values()
        losing = [bus for outage in outages for bus in outage.shed_mw]
        failing = [bus for outage in outages for name in outage.units for bus in plan.buses_of(name)]
        running = [bus for duty in self._duties for bus in plan.buses_of(duty.name)]
        for name, buses, symbol, size, colour in (
            ("Bus that loses load", losing, "circle", 34, "rgba(194,59,51,0.3)"),
            ("Unit whose outage loses load", failing, "square-open", 24, traces.RED),
            ("Unit that runs for the limit", running, "diamond-open", 28, traces.GREEN),
        ):
            edge = {"width": 2.5 if "open" in symbol else 1, "color": traces.RED}
            marker = {"symbol": symbol, "size": size * max(self._scale, 0.6), "color": colour, "line": edge}
            spots = [(plan.bus[bus], "") for bus in dict.fromkeys(buses)]
            yield _marks(name, spots, marker) | {"hoverinfo": "skip", "legendrank": 3}

    def _buses(self) -> Iterator[Trace]:
        plan, period = self._plan, self._period
        supplies, notes = defaultdict(list), defaultdict(list)
        for name, mw in (period.output_mw | period.renewable_output_mw | period.storage_mw).items():
            if mw or name in period.output_mw:
                supplies[plan.network.bus_of[name]].append(f"{name}: {numbers.megawatts(mw)} MW")
        for bus, price in period.bus_price_per_mwh.items():
            notes[bus].append(f"{numbers.dollars(price)}/MWh")
        for number, outage in self._outages.items():
            for bus, mw in outage.shed_mw.items():
                notes[bus].append(f"Loses {numbers.megawatts(mw)} MW in outage {number}")
        for duty in self._duties:
            notes[plan.network.bus_of[duty.name]].append(f"{duty.name} runs for the network limit")

        def text(name: str, share: float) -> str:
            listed = supplies.get(name, [])
            more = [f"and {len(listed) - _MOST_LISTED} more"] * (len(listed) > _MOST_LISTED)
            load = f"{share:.1%} of the load" if share else "no load"
            return "\n".join([f"Bus {name}: {load}", *listed[:_MOST_LISTED], *more, *notes[name]])

        largest = max(bus.load_share for bus in plan.network.buses)
        for label, supplied, colour in (("Bus with supply", True, "#2a3442"), ("Other bus", False, "#fff")):
            buses = [bus for bus in plan.network.buses if (bus.name in supplies) == supplied]
            sizes = [round(self._scale * (7 + 9 * (bus.load_share / largest) ** 0.5), 1) for bus in buses]
            marker = {"size": sizes, "color": colour, "opacity": 1, "line": {"color": "#2a3442", "width": 1}}
            drawn = _marks(label, [(plan.bus[b.name], text(b.name, b.load_share)) for b in buses], marker)
            if len(plan.bus) <= _MOST_BUSES_NAMED:
                drawn |= {"mode": "markers+text", "text": [shortened(bus.name, 16) for bus in buses]}
                drawn |= {"textposition": "top right", "textfont": {"size": 12 if len(plan.bus) < 40 else 10}}
            yield drawn


def _marks(name: str, spots: Sequence[tuple[complex, str]], marker: dict[str, Any]) -> Trace:
    drawn = traces.points(
        name, [], [], marker=marker, hoverinfo="text", hovertext=[text for _, text in spots]
    )
    return drawn | coordinates(z for z, _ in spots)


def _story(number: int, outage: NetworkOutage) -> list[str]:
    return [
        f"{number}. {words.outage_name(outage)}: {numbers.probability(outage.probability)}",
        f"loses {numbers.megawatts(outage.shortfall_mw)} MW at {words.losing_buses(outage, 2)}",
        words.cause(outage),
    ]


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def _wrapped(text: str, rows: int) -> str:
    return textwrap.fill(text, _KEY_LETTERS, max_lines=rows, placeholder="…", break_on_hyphens=False)
