"""What the service accepts, and how it says no."""

from pydantic import Field

from riskuc.errors import RiskucError
from riskuc.system.base import Value

MAX_FILES = 200
UPLOAD_DAYS = 7
MAX_STORED_UPLOAD_BYTES = 2_000_000_000


class Limits(Value):
    """A field's name is also its flag of `riskuc serve`."""

    max_body_mb: float = Field(32.0, gt=0, le=500, description="Size of a request, in millions of bytes.")
    max_unit_hours: int = Field(200_000, ge=1, description="Units × periods of a schedule.")
    max_run_time: float = Field(3600.0, gt=0, le=1e7, description="Seconds that a job may run.")
    max_memory_mb: float = Field(
        8000.0, ge=1, le=1e9, description="Memory that a job may hold, in millions of bytes."
    )
    max_queue: int = Field(10_000, ge=1, description="Jobs that may wait.")

    @property
    def max_body_bytes(self) -> int:
        return round(self.max_body_mb * 1e6)


class Refusal(RiskucError):
    """A request that is turned down with this HTTP status. Bad input is an InputError instead."""

    def __init__(self, status: int, cause: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(cause)
        self.status, self.headers = status, headers
