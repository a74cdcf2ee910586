"""`write_model` on a worker, which shares no disk with the caller and must write nowhere that the study names."""

from pathlib import Path
from tempfile import TemporaryDirectory

from riskuc.execution.context import Context
from riskuc.studies.core.registry import InputNotes, run_loaded
from riskuc.studies.core.result import Result
from riskuc.studies.core.study import Study


def model_name(study: Study) -> str | None:
    """Without its folder."""
    path = getattr(study, "write_model", None)
    return Path(path).name if path else None


def run_with_model(loaded: Study, notes: InputNotes, context: Context) -> tuple[Result, dict[str, str]]:
    """The result; and the text of the model by its name, if one was asked for and there is one."""
    if (name := model_name(loaded)) is None:
        return run_loaded(loaded, notes, context), {}
    with TemporaryDirectory(prefix="riskuc-model-") as scratch:
        path = Path(scratch) / f"model{Path(name).suffix}"
        result = run_loaded(loaded.model_copy(update={"write_model": str(path)}), notes, context)
        files = {name: path.read_text("utf-8", "backslashreplace")} if path.exists() else {}
    # The result shows nothing of the detour.
    provenance = result.provenance and result.provenance.model_copy(update={"inputs_sha256": loaded.digest()})
    notices = tuple(notice.replace(str(path), name) for notice in result.notices)
    return result.model_copy(update={"provenance": provenance, "notices": notices}), files
