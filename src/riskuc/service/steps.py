"""The record of a job's progress, which stays short however long the job runs."""

from pydantic import TypeAdapter

from riskuc.execution.context import Progress

MOST_STEPS = 400
_STEPS = TypeAdapter(list[Progress])


def with_step(steps: list[Progress], step: Progress) -> list[Progress]:
    """A new list. Of steps that differ only in their time, the first and the last are kept."""
    if [other.model_copy(update={"seconds": step.seconds}) for other in steps[-2:]] == [step, step]:
        return [*steps[:-1], step]
    return [*(steps[::2] if len(steps) >= MOST_STEPS else steps), step]


def steps_json(steps: list[Progress]) -> str:
    return _STEPS.dump_json(steps, exclude_none=True).decode()


def read_steps(text: str) -> list[Progress]:
    return _STEPS.validate_json(text)
