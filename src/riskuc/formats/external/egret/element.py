"""One element of a ModelData, or its `system`."""

from collections.abc import Callable
from typing import Any, Self

from riskuc.formats.core.faults import shown
from riskuc.formats.external.peer_json.entry import Entry

# Labels, data for AC flows and other models, and results: none changes Egret's schedule.
_LISTED = """
    name id model_name mpc_version area zone fuel unit_type owner reference_bus reference_bus_angle base_kv
    matpower_bustype vm va v_min v_max vg mbase q_min q_max q_load q_cost q_price initial_q_output pc1 pc2
    qc1_min qc1_max qc2_min qc2_max ramp_q ramp_10 ramp_30 power_factor q_load_mismatch_cost resistance
    charging_susceptance rating_short_term angle_diff_min angle_diff_max bs future_status pg qg pl ql pf pt
    qf qt lmp qlmp q_lmp commitment commitment_cost production_cost headroom total_cost fuel_consumed
    aux_fuel_consumed aux_fuel_status p_load_shed q_load_shed p_charge p_discharge state_of_charge
    operational_cost payment_revenue regulation_provider reserve_shortfall reserve_price monitored_branches
"""
_WITHOUT_EFFECT = frozenset(_LISTED.split())
_RESULT_ENDINGS = ("_supplied", "_shortfall", "_violation", "reserve_price", "_up_price", "_down_price")


class Element(Entry):
    def stated_periods(self, key: str, value: Any) -> list[Any] | None:
        if not (isinstance(value, dict) and value.get("data_type") == "time_series"):
            return None
        if not isinstance(values := value.get("values"), list):
            raise self.fault(f"{key}.values", f"found {shown(values)}, expected a list")
        return values

    def flag(self, key: str, default: bool = False) -> bool:
        if (value := self.get(key, default)) not in (True, False):
            raise self.fault(key, f"found {shown(value)}, expected true or false")
        return bool(value)

    def read_each(self, key: str, read: Callable[[Self], object]) -> None:
        """Of those in service."""

        def read_in_service(element: Self) -> None:
            states = element.states("in_service") != 0
            if states.any() and not states.all():
                element.unsupported(
                    "an in_service that changes in time, which Egret takes as true", "in_service"
                )
            if states.any():
                read(element)
            else:
                self.case.remark("left out, being out of service", element.name)
                element.pass_over()

        super().read_each(key, read_in_service)

    def leave_out(self, what: str) -> None:
        self.unsupported(what)
        self.pass_over()

    def finish(self) -> None:
        """Egret lets any element carry keys of the user's own."""
        for key, hint in self.unread():
            if key not in _WITHOUT_EFFECT and not key.endswith(_RESULT_ENDINGS):
                self.case.remark("these keys play no part in its schedule, nor here", f"{shown(key)}{hint}")
