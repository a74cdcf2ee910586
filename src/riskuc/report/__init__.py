"""Results as terminal tables, as one HTML page, and as a folder of files."""

from riskuc.report.outputs import check_writable, write_outputs

__all__ = ["check_writable", "write_outputs"]
