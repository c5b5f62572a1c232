"""Digests of everything that decides a study's answer, so that a changed study is never resumed."""

import hashlib
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from solder_fem.life import LifeModel, life_model, model_names
from solder_fem.study.definition.study import Study

_PROSE = {"source": "", "assumptions": ""}  # which a later library may reword


def fingerprint(study: Study) -> dict[str, str]:
    """By the name of each part, as a message gives it. Files count by their content, wherever they lie."""

    @cache
    def of_file(name: str) -> str:
        with Path(name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def content(value: Any, key: str = "") -> Any:
        if isinstance(value, Mapping):
            return {name: content(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [content(item, key) for item in value]
        if isinstance(value, float):  # a mixture's constants are computed, and processors round them differently
            return float(f"{value:.9g}")
        is_file = key.split(".")[-1] == "file" and isinstance(value, str) and Path(value).is_file()
        return of_file(value) if is_file else value

    cases = study.cases
    parts = study.as_toml() | {
        "packages": [case.package.as_toml() for case in cases],
        "profiles": [case.profile.as_toml() for case in cases],
        "materials": [{name: m.as_toml() | _PROSE for name, m in case.materials.items()} for case in cases],
        "life": [[_life_keys(model) for model in case.life] for case in cases],
    }
    if plugins := {(each.kind, each.name, each.digest) for case in cases for each in case.plugins}:
        parts["plug-ins"] = sorted(plugins)
    return {
        name: hashlib.sha256(json.dumps(content(part), sort_keys=True, default=str).encode()).hexdigest()
        for name, part in parts.items()
    }


def _life_keys(model: LifeModel) -> dict[str, Any]:
    """Format 1 had no `fitted_on` in Syed's recipe. It only adds a warning, and must not stop those runs resuming."""
    is_syeds = model.name.startswith("syed") and model.name in model_names() and model == life_model(model.name)
    return {key: value for key, value in (model.as_toml() | _PROSE).items() if key != "fitted_on" or not is_syeds}
