"""The JSON Schema of a study file, for editors."""

from typing import Any

from stochfem.studyfile.schema import StudySpec


def json_schema() -> dict[str, Any]:
    """No key is required, since an included file may give it."""
    schema = _for_toml(StudySpec.model_json_schema())
    paths = {"type": ["array", "string"], "items": {"type": "string"}}
    file_keys = {
        "$schema": {"type": "string", "description": "Where an editor finds this schema."},
        "include": paths | {"description": "Files to merge into this one, relative to it."},
    }
    schema["properties"] = file_keys | schema["properties"]
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, **schema, "title": "stochfem study"}


def _for_toml(node: Any, holds_names: bool = False) -> Any:
    """Without nulls, which TOML lacks, and without the titles that only repeat a key."""
    if isinstance(node, list):
        return [_for_toml(item) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    kept = {
        key: _for_toml(value, not holds_names and key in ("properties", "$defs"))
        for key, value in node.items()
        if holds_names or (key not in ("required", "title", "discriminator") and value is not None)
    }
    if "oneOf" in kept:
        kept["anyOf"] = kept.pop("oneOf")
    if len(kept.get("anyOf", ())) == 1:
        kept |= kept.pop("anyOf")[0]
    return kept
