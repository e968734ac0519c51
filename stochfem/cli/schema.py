"""The `stochfem schema` command, which prints the JSON Schema of a study file."""

import json


def schema() -> None:
    """Print the JSON Schema of a study file, for an editor."""
    from stochfem.studyfile.json_schema import json_schema

    print(json.dumps(json_schema(), indent=1))
