"""A solve's dealings with the model itself: `customize`, and --write-model."""

from collections.abc import Iterator
from pathlib import Path

from riskuc.commitment.baselines.priority_list import PRIORITY_METHODS
from riskuc.commitment.outcome import Outcome
from riskuc.commitment.solver.model_file import model_text
from riskuc.errors import InputError
from riskuc.formats.core.writing import write_atomically
from riskuc.studies.solve.settings import SolveStudy
from riskuc.system.case import Case


def require_one_model(study: SolveStudy, case: Case, rolls: bool) -> None:
    for name, value in (("customize", case.customize), ("write_model", study.write_model)):
        if value is not None and study.method in PRIORITY_METHODS:
            raise InputError(f"{name}: {study.method} is a priority list, and has no model")
        if value is not None and rolls:
            raise InputError(
                f"{name}: it needs one model of the whole horizon, and --window has one for each step"
            )
    if study.write_model and Path(study.write_model).is_dir():
        raise InputError(f"write_model: {study.write_model} is a folder")


def write_model(study: SolveStudy, outcome: Outcome) -> Iterator[str]:
    """A file that cannot be written costs a notice, and not the result."""
    if study.write_model is None:
        return
    if outcome.model is None:
        yield "The run ended before there was a model to write."
        return
    try:
        write_atomically(study.write_model, model_text(outcome.model, Path(study.write_model).suffix))
    except InputError as error:
        yield f"The model is not written: {error}."


def custom_notices(study: SolveStudy, case: Case) -> Iterator[str]:
    if case.customize is not None:
        lists = [method for method in study.compare if method in PRIORITY_METHODS]
        unaware = f", nor {' and '.join(lists)}," if lists else ""
        yield f"`customize` changed the model. Neither the stored settings{unaware} nor `violations` know of that."
