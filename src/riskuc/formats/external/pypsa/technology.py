"""Which generators are renewables. That leaves the cost as it is, and decides what counts as reserve."""

import re

from riskuc.formats.external.pypsa.commitment import RAMPS
from riskuc.formats.external.pypsa.component import Component

_WORD = r"(?<![a-z])(?:{})(?![a-z])"
_KINDS = {
    "wind": re.compile("wind"),
    "solar": re.compile("solar|photovolt|" + _WORD.format("pv|csp")),
    "hydro": re.compile("run.of.(?:the.)?river|" + _WORD.format("ror")),
}
_FUELLED = re.compile(
    "coal|lignite|nuclear|diesel|biomass|biogas|waste|geothermal|thermal|cgt|import|"
    + _WORD.format("gas|oil|chp|gt|steam|peaker|hfo|lng")
)
_SHEDDING = re.compile(r"^load$|shed|unserved|lost.load|" + _WORD.format("voll|ens"))
_OF_UNITS_ALONE = ("repair_h", "forced_outage_rate", "start_time_min", "inertia_mws")


def _words(generator: Component) -> list[str]:
    """What tells its technology, the most telling first."""
    return [text.lower() for text in (generator.text("carrier"), generator.text("type"), generator.name)]


def needs_a_unit(generator: Component) -> bool:
    """Whether it has a rule or a cost that only a unit can have."""
    return (
        generator.flag("committable")
        or generator.curve("marginal_cost") is not None
        or any(generator.is_set(name) for name in (*RAMPS[:2], "marginal_cost_quadratic"))
    )


def _weather_kind(generator: Component) -> str | None:
    for words in _words(generator):
        if _FUELLED.search(words):
            return "fuelled"
        if kind := next((kind for kind, pattern in _KINDS.items() if pattern.search(words)), None):
            return kind
    return None


def sheds_load(generator: Component) -> bool:
    return any(_SHEDDING.search(words) for words in _words(generator))


def renewable_kind(generator: Component) -> str | None:
    """None for a unit."""
    kind = _weather_kind(generator)
    if needs_a_unit(generator):
        return None
    if sheds_load(generator):
        return "other"
    if kind:
        return None if kind == "fuelled" else kind
    if not generator.varies("p_max_pu") or any(map(generator.is_set, _OF_UNITS_ALONE)):
        return None
    return "hydro" if "hydro" in " ".join(_words(generator)) else "other"


def seems_no_unit(generator: Component) -> bool:
    return _weather_kind(generator) in _KINDS or sheds_load(generator)
