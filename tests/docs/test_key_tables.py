"""Every key is described on its field, and the manual's tables say what the fields say."""

import pytest

from docs.key_tables import MARKED, PAGES, listed_keys, refreshed
from stochfem.inputs.key_reference import keys_of, tables_within
from stochfem.studyfile.json_schema import json_schema
from stochfem.studyfile.schema import StudySpec

TABLES = tables_within(StudySpec)
by_table = pytest.mark.parametrize("table", TABLES, ids=lambda table: table.__name__)


def test_the_tables_are_those_of_the_json_schema():
    assert set(json_schema()["$defs"]) <= {table.__name__ for table in TABLES}


@by_table
def test_every_key_is_described(table):
    keys = keys_of(table)
    assert {key.name for key in keys} >= set(table.model_fields)
    assert [key.name for key in keys if not key.meaning] == [], "Add a string below each field."


@by_table
def test_words_give_no_default_where_the_field_has_one(table):
    worded = [key for key in keys_of(table) if key.default_words]
    assert [key.name for key in worded if key.required or key.default not in (None, {})] == []


def test_the_json_schema_describes_every_key():
    schema = json_schema()
    for table in (schema, *schema["$defs"].values()):
        assert ">>>" not in table["description"]
        assert [
            key for key, about in table["properties"].items() if "description" not in about
        ] == []
    storeys = schema["$defs"]["Frame"]["properties"]["storeys"]["description"]
    assert "from the ground up" in storeys and "Unit: m." in storeys


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_is_fresh(page):
    text = page.read_text("utf-8")
    assert text.count("<!-- keys") == len(MARKED.findall(text))
    assert refreshed(text) == text, "Run: python docs/key_tables.py"


def test_the_manual_lists_every_key_below_the_top_level():
    markers = [found for page in PAGES for found in MARKED.findall(page.read_text("utf-8"))]
    listed = [key for _, name, without, _ in markers for key in listed_keys(name, without)]
    keys = [(table.__name__, key) for table in TABLES[1:] for key in keys_of(table)]
    assert [
        (name, key.name) for name, key in keys if key.name != "type" and key not in listed
    ] == []
