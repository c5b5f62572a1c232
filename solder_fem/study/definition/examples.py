"""The shipped studies, and copying one with the files that it needs."""

import re
from pathlib import Path

from solder_fem.errors import InputError, suggestion
from solder_fem.formats.toml_file import read_toml

_NAMED_FILE = re.compile(r'"([^"\s]+\.(?:toml|csv|msh|kicad_mod))"')


def _studies() -> Path:
    """Inside the package when it is installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[2]
    return package / "examples" / "studies" if (package / "examples").is_dir() else package.parent / "studies"


def example_names() -> dict[str, str]:
    """Each shipped study's title, by its name."""
    return {path.stem: read_toml(path).get("name", "") for path in sorted(_studies().glob("*.toml"))}


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy a study and its files side by side into `folder`, the study first. No changed file is overwritten."""
    if (name := name.removesuffix(".toml")) not in example_names():
        raise InputError(f'there is no example "{name}". {suggestion(name, example_names())}')
    sources, copies = [_studies() / f"{name}.toml"], {}
    for source in sources:  # grows as files name others
        text = source.read_text("utf-8")
        for named in _NAMED_FILE.findall(text):
            if (path := (source.parent / named).resolve()).is_file():
                text = text.replace(f'"{named}"', f'"{path.name}"')
                sources += [] if path in sources else [path]
        copies[folder / source.name] = text.encode("utf-8")
    try:
        for target, content in copies.items():
            if target.exists() and target.read_bytes() != content:
                raise InputError("this file exists and differs from the example. Choose another folder.", file=target)
        folder.mkdir(parents=True, exist_ok=True)
        for target, content in copies.items():
            target.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"the example cannot be written here ({error.strerror}). Choose another folder.", file=folder
        ) from None
    return list(copies)
