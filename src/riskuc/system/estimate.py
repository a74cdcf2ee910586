"""A sampled figure."""

from pydantic import ConfigDict, SerializerFunctionWrapHandler, model_serializer

from riskuc.system.base import Value


class Estimate(Value):
    """What was never seen has no standard error, but may have a 95% upper bound."""

    model_config = ConfigDict(extra="ignore")

    mean: float
    stderr: float | None
    upper_bound: float | None = None
    # In place of the bound, where samples are weighted: the 95% confidence interval, and their number.
    low: float | None = None
    high: float | None = None
    samples: int | None = None

    @model_serializer(mode="wrap")
    def _with_bound_or_interval(self, handler: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        unused = ("upper_bound",) if self.samples else ("low", "high", "samples")
        return {key: value for key, value in handler(self).items() if key not in unused}
