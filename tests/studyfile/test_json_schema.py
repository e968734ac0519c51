import json
import tomllib

import jsonschema
import pytest


@pytest.fixture(scope="module")
def validator(root):
    schema = json.loads((root / "stochfem" / "study.schema.json").read_text("utf-8"))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def test_the_shipped_schema_is_current(command, validator):
    remedy = "run: stochfem schema > stochfem/study.schema.json"
    assert json.loads(command("schema").stdout) == validator.schema, remedy


def test_every_shipped_file_is_valid(root, validator):
    files = [
        f for folder in ("models", "materials", "runs/*") for f in root.glob(f"{folder}/*.toml")
    ]
    assert files
    for file in files:
        errors = validator.iter_errors(tomllib.loads(file.read_text("utf-8")))
        assert [error.json_path for error in errors] == [], file


def test_a_misspelt_key_is_not(validator):
    assert not validator.is_valid({"frame": {"bys": [6]}})
    assert not validator.is_valid({"analysis": {"type": "pushover", "patern": "roof"}})
