"""Numbers as people and programs write them. Nothing is ever evaluated."""

import math
import re
import unicodedata
from typing import Literal

from compare import limits
from compare.errors import InputError, shorten

Decimal = Literal[".", ","]

_SUPERSCRIPTS = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b"
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u00ba": "\u00b0"})
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)"
    r"(?P<digits>[0-9]{1,3}(?:[ '][0-9]{3})+(?![0-9])(?:[.,][0-9]*)?|[.,]?[0-9][0-9.,_]*)"
    r"(?:[eEdD](?P<exponent>[+-]?[0-9]+)|\s*[x\u00d7*]\s*10\^(?P<power>[+-]?[0-9]+))?"
)
_PLAIN = re.compile(r"[+-]?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]{1,2})?")
_ONE_GROUP = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ",": re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}(?:\.[0-9]*)?"),
    ".": re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}


def normalise(text: str) -> str:
    """Plain characters for full-width and typographic ones; a superscript stays a power."""
    if not text.isascii():
        text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", text).translate(_LOOKALIKES)
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).replace("\u2215", "/")
    return text.strip()


def split_number(text: str, decimal: Decimal | None = None) -> tuple[float, str]:
    """The leading number and the rest. ``decimal`` is the decimal mark, if it is known.

    >>> split_number("1.0D+03 mm"), split_number("0,25m")
    ((1000.0, 'mm'), (0.25, 'm'))
    """
    if len(text) > limits.QUANTITY_CHARACTERS:
        raise InputError(f"{shorten(text)!r} is too long; give one number and its unit")
    if decimal != "," and _PLAIN.fullmatch(text):
        return float(text), ""
    plain = normalise(text)
    match = _NUMBER.match(plain)
    if match is None:
        raise InputError(f"{text!r} is not a number; give a finite number such as 0.3 or 2.1e5")
    exponent = match["exponent"] or match["power"]
    digits = _with_decimal_point(re.sub("[ '_]", "", match["digits"]), decimal, bool(exponent))
    value = float(f"{match['sign']}{digits}e{exponent or 0}")
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large to be a number; check its exponent")
    return value, plain[match.end() :].strip()


def _with_decimal_point(digits: str, decimal: Decimal | None, has_exponent: bool) -> str:
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return digits
    if len(marks) > 1:
        if not _GROUPED[marks[0]].fullmatch(digits):
            raise InputError(f"{digits!r} is not a number; write it with one decimal point")
        return digits.replace(marks[0], "").replace(",", ".")
    mark = marks[0]
    if mark != (decimal or ".") and not has_exponent and _ONE_GROUP.fullmatch(digits):
        if decimal == ".":
            return digits.replace(",", "")
        whole, fraction = digits.replace(mark, ""), digits.replace(mark, decimal or ".")
        raise InputError(
            f"{digits!r} is ambiguous: {mark!r} may mark decimals or thousands; "
            f"write {whole} or {fraction}"
        )
    return digits.replace(",", ".")


def decimal_shown_by(text: str) -> Decimal | None:
    """The decimal mark, if this text can be read only one way.

    >>> decimal_shown_by("0,25"), decimal_shown_by("1,250")
    (',', None)
    """
    match = _NUMBER.match(text[: limits.QUANTITY_CHARACTERS])
    if match is None or (_ONE_GROUP.fullmatch(match["digits"]) and not match["exponent"]):
        return None
    rest = text[match.end() :].strip()
    marks = [character for character in match["digits"] if character in ".,"]
    if not marks or marks.count(marks[-1]) > 1 or match["digits"][-1] in ".," or " " in rest:
        return None
    return "," if marks[-1] == "," else "."
