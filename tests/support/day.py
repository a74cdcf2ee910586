"""Small working days, written as a user would in JSON."""

import riskuc

# Chances of failing within the hour, as rates a year.
ONE_IN_1000, ONE_IN_100 = 8.76, 87.6


def unit(name, p_max_mw, cost_linear=0, **columns):
    usual = {"failure_rate_per_yr": ONE_IN_1000, "ramp_mw_per_min": 100}
    return usual | {"name": name, "p_max_mw": p_max_mw, "cost_linear": cost_linear} | columns


def change(name, field, value, first=None, last=None):
    return {"name": name, "field": field, "value": value, "from": first, "to": last}


def system(load_mw, *units, **tables):
    return riskuc.System.model_validate({"load_mw": load_mw, "units": units, **tables})


def solved(system, **settings):
    """A proven optimum, which passes the check and which `assess` finds the same."""
    result = riskuc.solve(
        system, **{"gap": 1e-7, "compare": [], "price_risk": False, "time_limit": 20} | settings
    )
    assert (result.status, result.violations) == ("optimal", ()), result.reason
    assert result.meets_limits is not False
    shared = {
        key: value for key, value in settings.items() if key in ("lead_time", "response_time", "load_sigma")
    }
    again = riskuc.assess(system, schedule=result, step=result.step_min, **shared)
    assert again.violations == ()
    if not {"voll", "customize"} & set(settings):
        assert abs(again.cost - result.cost) <= 1e-6 * max(abs(result.cost), 1)
    if not {"wind_drop", "interruptible"} & set(settings):
        assert [(p.cgrr, p.ucr) for p in again.periods] == [(p.cgrr, p.ucr) for p in result.periods]
    return result


def outputs(result, name):
    """None where the unit is off."""
    return [mw if (mw := period.output_mw.get(name)) is None else round(mw, 4) for period in result.periods]
