"""Changing keys of a case before it is validated, as ``--set`` and sweeps do."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from compare.case.table import plain_key, with_plain_keys
from compare.errors import InputError, shorten


def parse_settings(settings: Iterable[str]) -> dict[str, object]:
    """Read ``key=value`` pairs. An empty value unsets the key.

    >>> parse_settings(["radius=12 m", "stations=[0, 1]", "thickness_top="])
    {'radius': '12 m', 'stations': [0, 1], 'thickness_top': None}
    """
    changes: dict[str, object] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"--set {shorten(setting)!r} is not key=value; write, say, radius=12")
        changes[key] = _value(text)
    return changes


def _value(text: str) -> object:
    if text.startswith(("[", "{", '"', "'")):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            return text
    return text or None


def apply_changes(table: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
    """A copy with the changes made. None unsets a key.

    A dotted key reaches into a list of tables, by name or by number counted from 1:
    ``segment.wall.thickness`` or ``load.2.value``.
    """
    changed = with_plain_keys(table)
    for key, value in changes.items():
        changed = _changed(changed, key.split("."), value, key)
    return changed


def _changed(container: Any, path: list[str], value: object, key: str) -> Any:
    step, rest = path[0], path[1:]
    if isinstance(container, list | tuple):
        items, index = list(container), _index(container, step, key)
        items[index] = _changed(items[index], rest, value, key) if rest else value
        return items
    if not isinstance(container, Mapping):
        raise InputError(f"cannot set {key!r}: the key before {step!r} holds no table; drop it")
    table, name = with_plain_keys(container), plain_key(step)
    if rest:
        table[name] = _changed(table.get(name, {}), rest, value, key)
    else:
        table[name] = value
    return table


def _index(items: list[Any] | tuple[Any, ...], step: str, key: str) -> int:
    names = [with_plain_keys(x).get("name") if isinstance(x, Mapping) else None for x in items]
    if step in names:
        return names.index(step)
    if step in map(str, range(1, len(items) + 1)):
        return int(step) - 1
    named = "".join(f"{name!r}, " for name in names[:20] if name)
    raise InputError(
        f"cannot set {key!r}: there is no entry {step!r}; "
        f"give {named}a number from 1 to {len(items)}"
    )
