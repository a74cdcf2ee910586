"""What the names of other programs' columns mean here, where they cannot be read as they stand."""

from collections.abc import Collection

_OUT = (
    "it says whether a unit is available: name those that are not in --units-out, or give them the status "
    "out in the table changes"
)
_PYPSA_SHARE = "PyPSA gives it as a share of p_nom, so multiply by p_nom and name it {}"
_DISPA_RAMP = (
    "Dispa-SET gives it as a share of capacity a minute, so multiply by 60 × capacity and name it {}"
)
_EXPANSION = "it serves the planning of new capacity, and has no place here"
_SAME = "here that is {}"
# Names in lower case and with no punctuation; a column of the table that they belong to; their meaning.
_MEANINGS = (
    # PyPSA
    ("pminpu", "p_min_mw", _PYPSA_SHARE),
    ("pmaxpu", "p_max_mw", _PYPSA_SHARE),
    ("ramplimitup", "ramp_up_mw_per_h", _PYPSA_SHARE),
    ("ramplimitdown", "ramp_down_mw_per_h", _PYPSA_SHARE),
    ("ramplimitstartup", "startup_limit_mw", _PYPSA_SHARE),
    ("ramplimitshutdown", "shutdown_limit_mw", _PYPSA_SHARE),
    ("pnommin pnommax pnomextendable pnomopt pnommod capitalcost buildyr lifetime", "name", _EXPANSION),
    ("active service", "must_run", _OUT),
    ("uptimebefore", "initial_h", "PyPSA counts it in snapshots; give the hours as {}"),
    ("downtimebefore", "initial_h", "PyPSA counts it in snapshots; give the hours as a negative {}"),
    ("maxh", "energy_mwh", "PyPSA gives it in hours at p_nom, so multiply by p_nom and name it {}"),
    ("efficiencystore", "charge_efficiency", _SAME),
    ("efficiencydispatch", "discharge_efficiency", _SAME),
    ("stateofchargeinitial", "initial_mwh", _SAME),
    ("marginalcost", "discharge_cost", _SAME),
    ("snom", "rating_mw", _SAME),
    ("x reactance", "reactance_pu", "{} is per unit on 100 MVA, whereas PyPSA's x is in ohms"),
    # Dispa-SET
    ("powercapacity", "p_max_mw", "Dispa-SET gives it for each of Nunits units; {} is that of one row"),
    (
        "partloadmin",
        "p_min_mw",
        "Dispa-SET gives it as a share of capacity, so multiply by that and name it {}",
    ),
    ("rampuprate", "ramp_up_mw_per_h", _DISPA_RAMP),
    ("rampdownrate", "ramp_down_mw_per_h", _DISPA_RAMP),
    # PLEXOS
    ("maxcapacity", "p_max_mw", _SAME),
    ("minstablelevel", "p_min_mw", _SAME),
    ("minstablefactor", "p_min_mw", "PLEXOS gives it in % of Max Capacity, whereas {} is in MW"),
    ("maxrampup", "ramp_up_mw_per_h", "PLEXOS gives it in MW a minute, so multiply by 60 and name it {}"),
    ("maxrampdown", "ramp_down_mw_per_h", "PLEXOS gives it in MW a minute, so multiply by 60 and name it {}"),
    ("meantimetorepair", "repair_h", "{} is in hours"),
    # Egret and pglib-uc
    ("rampup60min rampuplimit", "ramp_up_mw_per_h", "if it is in MW an hour, name it {}"),
    ("rampdown60min rampdownlimit", "ramp_down_mw_per_h", "if it is in MW an hour, name it {}"),
    ("startupcapacity rampstartuplimit", "startup_limit_mw", _SAME),
    ("shutdowncapacity rampshutdownlimit", "shutdown_limit_mw", _SAME),
    ("initialstatus", "initial_h", "if it is hours on (positive) or off (negative), name it {}"),
    ("initialpoutput poweroutputt0", "initial_mw", _SAME),
    ("poweroutputmaximum", "p_max_mw", _SAME),
    ("poweroutputminimum", "p_min_mw", _SAME),
    ("timeupminimum", "min_up_h", _SAME),
    ("timedownminimum", "min_down_h", _SAME),
    # Anyone's
    ("units nunits", "p_max_mw", "if it is a number of units, give each unit a row of its own"),
    (
        "status",
        "must_run",
        "a status belongs in the table changes, or name the units that are not available in --units-out; "
        "on or off at the start is initial_h",
    ),
    ("ramp ramprate", "ramp_mw_per_min", "state its unit: {}, or ramp_up_mw_per_h and ramp_down_mw_per_h"),
    (
        "heatrate",
        "fuel_curve",
        "give the fuel an hour at each output as {}, or the cost in $/MWh as 'cost_linear'",
    ),
    ("fuelcost", "fuel_price", "{} is $ for each unit of fuel in 'fuel_curve', and 'cost_linear' is $/MWh"),
    ("vom vomcharge", "cost_linear", "it is a part of {}, in $/MWh"),
    (
        "inertia inertiaconstant",
        "inertia_mws",
        "{} is the inertia constant in seconds times the rating in MVA",
    ),
    (
        "co2 co2emissions emissions emissionrate",
        "emissions_t_per_mwh",
        "if it is in tonnes a MWh, name it {}",
    ),
    ("starttime startuptime", "start_time_min", "if it is the minutes from a call to p_min_mw, name it {}"),
    ("inflow", "inflow_mw", "if it is in MW, name it {}"),
    ("mttf mttfh", "failure_rate_per_yr", "give 8760 divided by the hours as {}"),
)


def foreign_meaning(key: str, columns: Collection[str]) -> str | None:
    for keys, column, meaning in _MEANINGS:
        if key in keys.split() and column in columns:
            return meaning.format(repr(column))
    return None
