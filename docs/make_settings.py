"""Write settings.md from the schema: `python docs/make_settings.py`."""

from pathlib import Path

from ssvep_speller.config.protocol import Protocol, Question, Step
from ssvep_speller.config.schema.base import Section
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.shipped import shipped

PAGE = Path(__file__).with_name("settings.md")
INTRODUCTION = """\
# Settings

<!-- Written by make_settings.py from the schema. Edit those, not this page. -->

Later sources override earlier ones: the defaults, a protocol's `settings`, each `--config` or `--preset` in turn,
`--set key=value`, and last such flags as `--source` and `--method`.

```yaml
preset: neuracle8-dry
participant: "007"
timing: {gaze_shift: 1}
decoding.accuracy: 0.98
```

Names and fixed words may be in any letter case. Values get their type from the setting, so `007`, `no` and `1e3` stay
text where text is wanted. A decimal comma is understood, except inside braces or brackets. Files may be UTF-8, -16 or
-32; a legacy code page is refused, since it cannot be told from the bytes. So are unknown and repeated names.

Beside settings, `--config` and `--set` can give `methods`: names for [decoders of your own](own-decoder.md).
"""


def allowed(schema, definitions):
    if "$ref" in schema:
        return allowed(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in schema:
        return ", or ".join(allowed(option, definitions) for option in schema["anyOf"])
    if words := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return ", ".join(f"`{word}`" for word in words)
    signs = {"minimum": "from", "exclusiveMinimum": "above", "maximum": "up to", "exclusiveMaximum": "below"}
    kinds = {"boolean": "yes or no", "string": "text", "array": "list", "null": "empty", "object": "mapping"}
    bounds = ", ".join(f"{word} {schema[key]:.10g}" for key, word in signs.items() if key in schema)
    return bounds or kinds.get(schema["type"], schema["type"])


def tables(section, title, prefix=""):
    schema, inner = section.model_json_schema(), []
    # A step can hold steps, so its schema is only a reference to its definition.
    schema |= schema.get("$defs", {}).get(section.__name__, {})
    lines = [f"## {title}", "", "| Name | Default | Allowed | Meaning |", "|---|---|---|---|"]
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            inner += tables(type(field.default), prefix + name, f"{prefix}{name}.")
            continue
        default = schema["properties"][name].get("default")
        shown = "" if default in (None, "", []) else f"`{ {'True': 'yes', 'False': 'no'}.get(str(default), default) }`"
        values = allowed(schema["properties"][name], schema.get("$defs"))
        lines.append(f"| `{prefix}{name}` | {shown} | {values} | {' '.join(field.description.split())} |")
    return [*lines, "", *inner]


def page():
    presets = ["## Presets", "", "| Name | What it is for |", "|---|---|"]
    for name, path in shipped("presets").items():
        comment = [line[1:].strip() for line in path.read_text(encoding="utf-8").splitlines() if line.startswith("#")]
        presets.append(f"| `{name}` | {' '.join(comment)} |")
    parts = [*tables(Settings, "General"), *tables(Protocol, "A protocol"), *tables(Step, "A protocol's steps")]
    parts += tables(Question, "A question")
    return "\n".join([INTRODUCTION, *presets, "", *parts])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
