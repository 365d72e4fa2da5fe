"""The units in headings, such as "length (km)" or "cost_eur_per_m", and the factors between them."""

from __future__ import annotations

import re
from typing import NamedTuple

_METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters", "lm", "lfm", "trm"), 1.0),
    "cm": 0.01,
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("ft", "foot", "feet", "lf"), 0.3048),
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
    **dict.fromkeys(("yd", "yard", "yards"), 0.9144),
}
_SECONDS = {
    "ms": 1e-3,
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
}
_MONEY = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp"} | {
    code: code for code in ("eur", "usd", "gbp", "chf", "dkk", "sek", "nok", "pln", "czk", "cad", "aud", "jpy", "inr")
}
#: What may have a prefix. People write "mw" for megawatts, and no network carries milliwatts.
_BASES = _MONEY | {"w": "w", "wh": "wh", "va": "va", "bps": "bit/s", "bit/s": "bit/s", "b/s": "bit/s"}
_BASES |= {"wth": "w", "wel": "w"} | dict.fromkeys(("wh/a", "wh/y", "wh/yr", "wh/year"), "wh/a")
_PREFIXES = {"": 1.0, "k": 1e3, "1000": 1e3, "thousand": 1e3, "m": 1e6, "mio": 1e6, "million": 1e6, "g": 1e9}
_LENGTH = "|".join(sorted(_METRES, key=len, reverse=True))
_PER_LENGTH = re.compile(rf"(.*?)[\s_]*(?:/|(?<![a-z])(?:per|pro|je))[\s_]*(\d*)\s*({_LENGTH})\.?", re.DOTALL)


class Unit(NamedTuple):
    """As "k€/km" is 1,000 of the base "eur" for each 1,000 metres. An empty base is not known."""

    base: str = ""
    size: float = 1.0
    per_metres: float | None = None
    written: str = ""
    #: What is written in place of a base, if that is not known.
    unknown: str = ""


def parse(written: str) -> Unit:
    text, per_metres = written.strip("()[] ").casefold().removeprefix("in "), None
    if rate := _PER_LENGTH.fullmatch(text):
        text, per_metres = rate[1], float(rate[2] or 1) * _METRES[rate[3]] or None
    text = re.sub(r"[\s_.]", "", text)
    for base, sizes in ("m", _METRES), ("s", _SECONDS):
        if text in sizes:
            return Unit(base, sizes[text], per_metres, written)
    for prefix, size in _PREFIXES.items():
        if text.startswith(prefix) and text[len(prefix) :] in _BASES:
            return Unit(_BASES[text[len(prefix) :]], size, per_metres, written)
    return Unit("", 1.0, per_metres, written, text.strip("-"))


def parts_of_rate(unit: Unit) -> tuple[Unit, Unit]:
    """The money and the flow of a price for each unit of flow, such as "EUR/kW/m"."""
    money, _, flow = unit.unknown.partition("/")
    return (parse(money), parse(flow)) if flow else (unit, Unit())


def without_rate(name: str) -> str | None:
    """ "cost" for "cost_eur_per_m", or None if a heading does not end in a length."""
    if not (rate := _PER_LENGTH.fullmatch(name.casefold())):
        return None
    *words, last = re.split(r"[\s_]+", rate[1])
    return " ".join(words) if words and parse(last).base else rate[1]


def before_length(name: str) -> str | None:
    """ "distance" for "distance_km", or None if a heading's last word is no unit of length."""
    *words, last = re.split(r"[\s_]+", name.casefold())
    return "".join(words) if last in _METRES else None


def before_flow(name: str) -> str:
    """ "demand" for "demand_kW", or nothing if a heading's last word is no unit of power or of data."""
    *words, last = re.split(r"[\s_]+", name)
    return "".join(words) if parse(last).base in {parse(unit).base for unit in ("W", "VA", "bit/s")} else ""


def in_heading(name: str) -> Unit:
    """The unit in brackets, or the last word if that is one."""
    brackets, plain = re.findall(r"[(\[]([^()\[\]]*)[)\]]", name), re.sub(r"\s*[(\[].*[)\]]", "", name)
    rate = _PER_LENGTH.fullmatch(plain.casefold())
    words = re.split(r"[\s_]+", rate[1] if rate else plain)
    stated = next((unit for unit in map(parse, [*brackets, *words[1:][-1:]]) if unit.base or unit.per_metres), None)
    stated = stated or parse(brackets[0] if brackets else "")
    return parse(f"{stated.written}/{rate[2]}{rate[3]}") if rate and not stated.per_metres else stated


def factor(unit: Unit, other: Unit) -> float | None:
    """What turns a number in one unit into one in the other. It is 1 if either is missing, and None if none can."""
    one, another = unit.base or unit.unknown, other.base or other.unknown
    if not (one and another):
        return 1.0
    return unit.size / other.size if one == another else None


METRE = parse("m")
