"""The steps of `riskuc simulate`, from settings to result."""
