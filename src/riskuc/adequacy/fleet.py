"""All that serves load in the long run."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from riskuc.adequacy.loads import Load, LoadSeries
from riskuc.outages.component import Component
from riskuc.system.base import Floats


@dataclass(frozen=True)
class Fleet:
    independent: tuple[Component, ...]
    # Output in each period of the load, by name.
    in_step_with_load: Mapping[str, Floats] = field(default_factory=dict)
    # Outputs measured side by side. Their sum is one component, which keeps their correlation.
    measured_together: Mapping[str, Floats] = field(default_factory=dict)

    @cached_property
    def components(self) -> tuple[Component, ...]:
        if not self.measured_together:
            return self.independent
        total_mw = np.sum(list(self.measured_together.values()), axis=0)
        wind = Component.of(" + ".join(self.measured_together), total_mw, np.ones(len(total_mw)))
        return (*self.independent, wind)

    @property
    def highest_mw(self) -> dict[str, float]:
        series = {**self.in_step_with_load, **self.measured_together}
        return {part.name: part.top_mw for part in self.independent} | {
            name: float(mw.max()) for name, mw in series.items()
        }

    def without(self, names: Collection[str]) -> "Fleet":
        return Fleet(
            tuple(part for part in self.independent if part.name not in names),
            {name: mw for name, mw in self.in_step_with_load.items() if name not in names},
            {name: mw for name, mw in self.measured_together.items() if name not in names},
        )

    def net(self, load: Load) -> Load:
        """The load that is left for the components."""
        if not isinstance(load, LoadSeries):
            return load
        return replace(load, supplied_mw=sum(self.in_step_with_load.values(), np.zeros(1)))
