"""The pages that are made from the code. `make docs` checks the links."""

import re

from eegops.common.settings import Settings
from support import REPO
from tools.reference import pages


def test_the_reference_is_current_and_has_every_setting():
    made = pages()
    assert {path: path.read_text() for path in made} == made, "Run `make docs`."

    def descendants(model):
        return [found for child in model.__subclasses__() for found in (child, *descendants(child))]

    user_facing = [model for model in descendants(Settings) if re.match(r"eegops\.(?!results)", model.__module__)]
    user_facing = [model for model in user_facing if model.__name__ != "Options"]  # made for some test's own network
    names = {field.alias or name for model in user_facing for name, field in model.model_fields.items()}
    assert not [name for name in sorted(names) if f"| `{name}` |" not in made[REPO / "docs/reference/settings.md"]]
