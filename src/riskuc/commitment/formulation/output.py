"""`model.output_mw`: a sum of variables, which `customize` may yet fix or bound as it would one of them."""

from typing import Any

from pyomo import core as pyo
from pyomo.core.base.expression import ExpressionData, IndexedExpression


class _Output(ExpressionData):  # type: ignore[misc]
    __slots__ = ()

    def fix(self, mw: float) -> None:
        self._require("output_fixed", self == mw)

    def setlb(self, mw: float | None) -> None:
        self._require("output_at_least", pyo.Constraint.Skip if mw is None else self >= mw)

    def setub(self, mw: float | None) -> None:
        self._require("output_at_most", pyo.Constraint.Skip if mw is None else self <= mw)

    def _require(self, name: str, row: Any) -> None:
        model = self.model()
        if model.component(name) is None:
            model.add_component(name, pyo.Constraint(pyo.Any))
        model.component(name)[self.index()] = row


class Outputs(IndexedExpression):  # type: ignore[misc]
    _ComponentDataClass = _Output
