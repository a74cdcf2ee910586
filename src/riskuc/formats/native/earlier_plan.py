"""The result that `--after` names."""

from riskuc.errors import InputError
from riskuc.formats.core.faults import validated
from riskuc.formats.core.files import InMemory, Source
from riskuc.formats.native.results import holds_result, read_result_document
from riskuc.formats.native.schedule import result_schedule
from riskuc.system.state import EarlierPeriod, EarlierPlan


def read_earlier_plan(source: Source) -> EarlierPlan:
    """Read the result of solve or assess, or the folder that holds it."""
    place = str(source)
    if not holds_result(source) and (isinstance(source, InMemory) or "." in place[-5:]):
        raise InputError(
            f"{place}: --after takes a result.json or its folder; `riskuc assess --out` makes one of a table"
        )
    document = read_result_document(source)
    stated = result_schedule(document, place)
    periods = [{k: v for k, v in p.items() if k in EarlierPeriod.model_fields} for p in document["periods"]]
    fields = {
        key: value for key, value in document.items() if key in ("handover", "best_effort", "violations")
    }
    fields |= {"periods": periods, "time": stated.time, "units_out": stated.units_out}
    return validated(EarlierPlan, fields, place)
