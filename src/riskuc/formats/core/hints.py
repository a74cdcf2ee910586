"""What to say of an unknown heading or key. A hint is true or absent, since a rename is read without question."""

import re
from collections.abc import Mapping

from riskuc.formats.core.foreign_names import foreign_meaning

_DIMENSIONS = {
    **dict.fromkeys(("w", "kw", "mw", "gw"), "<power>"),
    **dict.fromkeys(("wh", "kwh", "mwh", "gwh"), "<energy>"),
    **dict.fromkeys(("s", "sec", "min", "h", "d", "day", "days", "week", "weeks", "month", "yr"), "<time>"),
}
_SAME_WORDS = {
    **dict.fromkeys(("hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("year", "years", "a", "y"), "yr"),
    **dict.fromkeys(("minute", "minutes", "mins"), "min"),
    **dict.fromkeys(("per", "in", "usd", "eur"), ""),
}
# Words of the field that lie one slip away from one of ours.
_NO_SLIPS = {
    *_DIMENSIONS,
    "mva",
    "mvar",
    "mws",
    "max",
    "mttf",
    "mttr",
    "lead",
    "state",
    "ratio",
    "last",
    "loss",
}


def plain_words(words: list[str]) -> list[str]:
    """With one spelling for each unit, and without those that say nothing."""
    return [plain for word in words if (plain := _SAME_WORDS.get(word, word))] if len(words) > 1 else words


def name_hint(name: str, known: Mapping[str, str]) -> str:
    """The end of a message about an unknown name, or nothing. `known` maps each spelling to what it stands for."""
    words = _words(name)
    if meaning := foreign_meaning("".join(words), set(known.values())):
        return f"; {meaning}."
    spelt = [(_words(spelling), target) for spelling, target in known.items()]
    for matches, hint in (
        (_is_same, "; did you mean {!r}?"),
        (_is_in_another_unit, "; {!r} is in another unit, so convert the values and use that name."),
        (_is_mistyped, "; did you mean {!r}?"),
    ):
        targets = {target for ours, target in spelt if "%" not in name and matches(words, ours)}
        if len(targets) == 1:
            return hint.format(*targets)
    return ""


def _words(name: str) -> list[str]:
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])
    return plain_words(re.findall(r"[^\W_]+", apart.casefold()))


def _is_same(words: list[str], ours: list[str]) -> bool:
    return "".join(words) == "".join(ours)


def _is_in_another_unit(words: list[str], ours: list[str]) -> bool:
    def by_dimension(parts: list[str]) -> str:
        # Only a last "min" is minutes.
        return "".join(
            part if part == "min" and at < len(parts) else _DIMENSIONS.get(part, part)
            for at, part in enumerate(parts, start=1)
        )

    return len(words) > 1 and by_dimension(words) == by_dimension(ours)


def _is_mistyped(words: list[str], ours: list[str]) -> bool:
    """One word has a letter too few, too many or wrong, or two letters swapped."""
    differing = [pair for pair in zip(words, ours, strict=False) if pair[0] != pair[1]]
    if len(words) != len(ours) or len(differing) != 1 or len("".join(ours)) < 4:
        return False
    typed, meant = differing[0]
    if typed in _NO_SLIPS or len(meant) < 3 or typed[0] != meant[0] or re.search(r"\d", typed + meant):
        return False
    at = next(at for at in range(len(typed) + 1) if typed[at : at + 1] != meant[at : at + 1])
    found, wanted = typed[at:], meant[at:]
    # In a short word, a wrong letter is as likely to make another word.
    wrong_letter = found[1:] == wanted[1:] and len(meant) > 4
    return found == wanted[1:] or found[1:] == wanted or found[1::-1] + found[2:] == wanted or wrong_letter
