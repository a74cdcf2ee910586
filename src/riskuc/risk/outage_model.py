"""What can go wrong within the lead time, whatever the schedule. The sources are those of supply.py."""

from copy import copy
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from riskuc.errors import InputError
from riskuc.outages.distribution import Distribution
from riskuc.outages.model import Equipment, outages_of
from riskuc.outages.quick_start import available_capacity
from riskuc.risk.load_error import LoadError
from riskuc.risk.modes import Modes
from riskuc.risk.supply import source_names, source_rows
from riskuc.system.base import HOURS_PER_YEAR, TIE_MW, Floats
from riskuc.system.case import Case
from riskuc.system.common_mode import taken_out

# Any surplus would do: with it, the outage of every source is no tie.
_SURPLUS_MW = 1.0


@dataclass(frozen=True)
class Availability:
    """A time within the lead time: the chance of each source's outage states, and the stand-by capacity."""

    probability: Floats
    standby: Distribution
    minutes: float


@dataclass(frozen=True)
class Stage:
    """A stretch with the same stand-by resources. By the area-risk method it adds risk(end) - risk(start)."""

    end: Availability
    start: Availability | None

    @property
    def area_risk_terms(self) -> list[tuple[int, Availability]]:
        return [(1, self.end)] if self.start is None else [(1, self.end), (-1, self.start)]


@dataclass(frozen=True)
class Shocks:
    """Every pairing of a load error with a wind drop, for one period. A normal error comes on top of each."""

    extra_load_mw: Floats
    wind_left_mw: Floats
    probability: Floats
    sigma_mw: float = 0.0
    # A normal error of up to so many deviations costs no load, whatever fails.
    harmless: Floats | float = -np.inf

    def loss_mw(self, wind_used_mw: float) -> Floats:
        """Curtailed wind cushions a drop, and a rise is spilled."""
        return self.extra_load_mw + np.maximum(wind_used_mw - self.wind_left_mw, 0)


class OutageModel:
    """Outage state 0 of each source is its full outage; further states are derated ones.

    A source without a failure rate never fails here: callers check `Case.lacking_failure_rate`.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        system = case.system
        self.names = source_names(case)
        equipment: list[Equipment] = [*system.units, *system.storage]
        falls = [outages_of(each).falls_per_yr for each in equipment]
        farms = [source for source in system.renewables if source.kind == "wind"]
        # The failure of the only wind farm is a drop of all of it, so that both together take it just once.
        dropping = farms if case.conditions.wind_drop is not None and len(farms) == 1 else []
        self._farm_rate_per_yr = sum(farm.failure_rate_per_yr or 0.0 for farm in dropping)
        sources = list(compress(system.renewables, ~case.is_firm))
        falls += [((0.0, 0.0 if r in dropping else r.failure_rate_per_yr or 0.0),) for r in sources]
        # One that never starts has no supply, and so nothing to lose.
        self._failed_start = [u.start_failure_probability % 1 for u in compress(system.units, case.is_quick)]
        falls += [((0.0, 0.0),)] * len(self._failed_start)
        states = max(map(len, falls))
        # Capacity left in each outage state. States that a source lacks have no probability.
        table = np.array([each + ((0.0, 0.0),) * (states - len(each)) for each in falls], dtype=float)
        self.level_mw: Floats = table[..., 0].copy()
        self.rate_per_yr: Floats = table[..., 1].copy()
        self.rate_per_yr[: len(system.units), 0] *= [1 - unit.postponable_fraction for unit in system.units]
        # At the end of the lead time.
        self.probability = self.probability_within(case.conditions.lead_time_min)
        self.stages = self._stages()
        # Of each line and each common mode, within the lead time.
        self.line_probability, self.mode_probability = (
            self._chance(
                np.array([row.failure_rate_per_yr or 0.0 for row in rows]).reshape(-1, 1),
                case.conditions.lead_time_min,
                [row.name for row in rows],
            )[:, 0]
            for rows in (system.lines * case.network, system.common_modes)
        )
        self._members = taken_out(system.common_modes, system.scheduled)[:, source_rows(case)]
        self._modes: dict[float, Modes] = {}
        self.modes = self.modes_within(case.conditions.lead_time_min)
        # An event is the outage of a source, or else a mode.
        self.event_names = self.names + [mode.name for mode in system.common_modes]

    def with_clearance(self, clearance_mw: float) -> "OutageModel":
        """The same outages, under other shocks."""
        model = copy(self)
        model.case = self.case.with_clearance(clearance_mw)
        return model

    @property
    def has_standby(self) -> bool:
        """Whether any stand-by resource arrives within the lead time."""
        return len(self.stages) > 1 or bool(self.stages[0].end.standby.mw.any())

    def probability_within(self, minutes: float) -> Floats:
        probability = self._chance(self.rate_per_yr, minutes, self.names)
        probability[len(probability) - len(self._failed_start) :, 0] = self._failed_start
        return probability

    def modes_within(self, minutes: float) -> Modes:
        if minutes not in self._modes:
            rows = self.case.system.common_modes
            rate_per_yr = np.array([row.failure_rate_per_yr for row in rows]) * self._members.any(axis=1)
            chance = self._chance(rate_per_yr[:, None], minutes, [row.name for row in rows])
            self._modes[minutes] = Modes(self._members, chance[:, 0])
        return self._modes[minutes]

    def event_probability(self, at: Availability) -> Floats:
        """Events by outage states. The events are independent, though their losses overlap."""
        modes = self.modes_within(at.minutes)
        return modes.appended(at.probability, modes.probability)

    def _chance(self, rate_per_yr: Floats, minutes: float, names: list[str]) -> Floats:
        expected = rate_per_yr * (minutes / 60 / HOURS_PER_YEAR)
        total = expected.sum(axis=1, keepdims=True)
        if self.case.conditions.outage_model == "exponential":
            return np.asarray(expected * (-np.expm1(-total) / np.maximum(total, 1e-300)))
        if total.max(initial=0) >= 1:
            raise InputError(
                f"{names[total.argmax()]}: failure rate × time is {total.max():.3g} over {minutes:g} minutes, "
                "which is no probability; check the rate and the lead time, or use outage_model exponential"
            )
        return expected

    def _stages(self) -> tuple[Stage, ...]:
        lead_min = self.case.conditions.lead_time_min
        standby = self.case.system.standby
        edges_min = sorted({0.0, lead_min, *(r.arrives_min for r in standby if r.arrives_min < lead_min)})

        def moment(start_min: float, at_min: float) -> Availability:
            arrived = [resource for resource in standby if resource.arrives_min <= start_min]
            return Availability(self.probability_within(at_min), available_capacity(arrived, at_min), at_min)

        return tuple(
            Stage(moment(start, end), moment(start, start) if start else None)
            for start, end in pairwise(edges_min)
        )

    def shocks(self, period: int, renewables_alone: bool = False) -> Shocks:
        """Where renewables carry the whole load, a shock that their available power covers leaves a surplus."""
        shocks = self._shocks(period)
        if not renewables_alone:
            return shocks
        case = self.case
        wind_mw, spare_mw = (
            case.wind_mw[period],
            case.renewable_max_mw[case.is_firm, period].sum() - case.load_mw[period],
        )
        # A drop of other wind takes nothing from them.
        firm_share = case.renewable_max_mw[case.is_firm & case.is_wind, period].sum() / max(wind_mw, TIE_MW)
        left_mw = spare_mw - shocks.extra_load_mw - firm_share * (wind_mw - shocks.wind_left_mw)
        if shocks.sigma_mw:
            return replace(shocks, harmless=left_mw / shocks.sigma_mw)
        covered = left_mw >= -TIE_MW
        return Shocks(
            np.where(covered, np.minimum(shocks.extra_load_mw, -_SURPLUS_MW), shocks.extra_load_mw),
            np.where(covered, wind_mw, shocks.wind_left_mw),
            shocks.probability,
        )

    def drops(self, period: int) -> Distribution:
        """The shares of the available wind that may be lost, in rising order."""
        conditions, wind_mw = self.case.conditions, self.case.wind_mw[period]
        if conditions.wind_drop is None or wind_mw <= 0:
            return Distribution.certain()
        share, chance = conditions.wind_drop.at(wind_mw)
        [[failed]] = self._chance(np.array([[self._farm_rate_per_yr]]), conditions.lead_time_min, ["wind"])
        return Distribution(np.append(share, 1.0), np.append(chance * (1 - failed), failed)).merged()

    def _shocks(self, period: int) -> Shocks:
        error, drops = LoadError.of(self.case, period), self.drops(period)
        steps = Distribution.certain(error.mean_mw) if error.is_normal else error.steps
        return Shocks(
            extra_load_mw=np.repeat(steps.mw, len(drops)),
            wind_left_mw=np.tile((1 - drops.mw) * self.case.wind_mw[period], len(steps)),
            probability=np.outer(steps.probability, drops.probability).ravel(),
            sigma_mw=error.sigma_mw * error.is_normal,
        )
