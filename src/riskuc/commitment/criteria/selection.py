"""Which criteria a case and a method call for, and what they need of the formulation."""

from riskuc.commitment.criteria.chance_limit import ChanceLimit
from riskuc.commitment.criteria.criterion import CLEARANCE_MW, Criterion
from riskuc.commitment.criteria.curvature import Curvature
from riskuc.commitment.criteria.single_outage import SingleOutage
from riskuc.commitment.criteria.unserved_energy import UnservedEnergy
from riskuc.commitment.criteria.view import View
from riskuc.commitment.formulation.build import SupplyKind
from riskuc.commitment.formulation.layout import Layout
from riskuc.commitment.solver.program import Program
from riskuc.errors import InputError
from riskuc.risk.operating_states import unhealthy
from riskuc.risk.outage_model import OutageModel
from riskuc.system.case import Case
from riskuc.system.criteria import Limits, Method

_SINGLE_OUTAGE_RULES: dict[Method, SupplyKind] = {"n-1": "capacity", "n-1-response": "reach"}


def supplies_for(case: Case, method: Method) -> list[SupplyKind]:
    if method != "optimal":
        return [_SINGLE_OUTAGE_RULES[method]]
    limits = case.limits
    needed: dict[SupplyKind, object] = {
        "reach": limits.max_cgrr or limits.max_eens_mwh or limits.voll_per_mwh,
        "capacity": limits.max_ucr or limits.min_healthy,
    }
    return [kind for kind, wanted in needed.items() if wanted]


def criteria_for(program: Program, layout: Layout, method: Method, gap: float) -> list[Criterion]:
    case = layout.case
    criteria: list[Criterion] = [Curvature(program, layout, gap)]
    if case.network:
        from riskuc.commitment.criteria.line_limits import LineLimits

        criteria.append(LineLimits(layout))
    if method != "optimal":
        return [*criteria, SingleOutage(program, layout.supplies[_SINGLE_OUTAGE_RULES[method]])]
    if not layout.supplies:
        return criteria

    limits, model = case.limits, OutageModel(case)
    _refuse_unsupported(model, limits)
    reach, capacity = View(model, layout, "reach"), View(model, layout, "capacity")
    if limits.max_cgrr:
        criteria.append(ChanceLimit("CGRR", reach, limits.max_cgrr))
    if limits.max_ucr:
        criteria.append(ChanceLimit("UCR", capacity, limits.max_ucr))
    if limits.min_healthy:
        criteria.append(
            ChanceLimit(
                "chance of not being healthy",
                View(OutageModel(case.with_system(standby=())), layout, "capacity"),
                max(1 - limits.min_healthy, 1e-300),
                index=lambda exposure: unhealthy(exposure).upper,
                then_largest=True,
                clearance_mw=CLEARANCE_MW if case.conditions.healthy_tie == "marginal" else 0.0,
            )
        )
    if limits.max_eens_mwh or limits.voll_per_mwh:
        criteria.append(UnservedEnergy(program, reach, limits.max_eens_mwh, limits.voll_per_mwh))
    return criteria


def _refuse_unsupported(model: OutageModel, limits: Limits) -> None:
    """The area-risk sum takes differences. Cuts on it are valid only while each loss adds to it."""
    conditions = model.case.conditions
    clashing: dict[str, object] = {}
    if model.has_standby:
        clashing |= {"max_eens": limits.max_eens_mwh, "voll": limits.voll_per_mwh}
    in_stages = len(model.stages) > 1 and bool(limits.max_cgrr or limits.max_ucr)
    if in_stages:
        clashing |= {"load_sigma": conditions.load_sigma, "wind_drop": conditions.wind_drop}
    if names := [name for name, value in clashing.items() if value]:
        raise InputError(
            f"{', '.join(names)}: cannot be optimised together with stand-by resources or interruptible load; "
            "`riskuc assess` evaluates the combination"
        )
    for stage in model.stages[1:] if in_stages else ():
        assert stage.start is not None
        end, start = stage.end, stage.start
        failing = start.probability > 0
        least_growth = (end.probability[failing] / start.probability[failing]).min(initial=1e9)
        all_up = ((1 - end.probability.sum(axis=1)) / (1 - start.probability.sum(axis=1))).prod()
        if least_growth * all_up * (end.standby.probability / start.standby.probability).min() < 1:
            raise InputError(
                "lead_time: with stand-by resources, it is too long for this fleet's failure rates; the area-risk "
                "sum would fall with some losses, so it cannot be optimised. Shorten the lead time"
            )
