"""Plug-in files: loading a user's, and writing one that carries this process's plug-ins to its ranks."""

import hashlib
import pickle
import sys
import traceback
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from solder_fem.errors import InputError
from solder_fem.plugins.registry import PLUGINS, Plugin

_FILES: dict[str, Path] = {}  # that were loaded, by the names of their modules


def load_plugin(file: Path | str) -> None:
    """Run a Python file, so that the laws, equations and kinds of package in it are registered."""
    path = Path(file).resolve()
    if path.suffix.casefold() != ".py":
        raise InputError("a plug-in is a Python file. Name one that ends in .py.", file=file)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"this plug-in cannot be read ({error.strerror}). Check its path.", file=file) from None
    name = f"_solder_fem_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    sys.modules[name] = module = ModuleType(name)
    module.__file__, _FILES[name], before = str(path), path, dict(PLUGINS)
    if str(path.parent) not in sys.path:  # for its own modules; last, so that they hide no other
        sys.path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        where = f"line {lines[-1]}" if lines else ""
        problem = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}. Mend the plug-in."
        raise InputError(problem, where, file) from error
    if before == PLUGINS:
        raise InputError(
            'this file registers nothing. Mark its law with @solder_fem.creep_law("a-name"), or use life_equation or'
            " package_kind.",
            file=file,
        )


def carried(needed: Collection[Plugin]) -> str:
    """The text of a plug-in file that registers all that this process has, or nothing if that is none.

    Those from a script or a notebook go by value, because running the script again would start its study again.
    """
    files = [str(path) for module, path in _FILES.items() if any(each.module == module for each in PLUGINS.values())]
    pickles = []
    for plugin in (each for each in PLUGINS.values() if not each.is_installed and each.module not in _FILES):
        try:
            pickles.append(_by_value(plugin))
        except Exception as error:
            if plugin in needed:
                raise InputError(
                    f'the {plugin.kind} "{plugin.name}" cannot be sent to other ranks ({error}). Put it in a file of'
                    " its own, and load that with solder_fem.load_plugin."
                ) from None
    if not files and not pickles:
        return ""
    return f"from {__name__} import receive\n\nreceive({sys.path!r}, {files!r}, {pickles!r})\n"


def receive(import_path: list[str], files: list[str], pickles: list[bytes]) -> None:
    sys.path += [entry for entry in import_path if entry not in sys.path]
    for file in files:
        load_plugin(file)
    for plugin in map(pickle.loads, pickles):
        plugin.again()
        PLUGINS[plugin.kind, plugin.name] = plugin  # with the source and the digest that it had at home


def _by_value(plugin: Plugin) -> bytes:
    import cloudpickle

    module = sys.modules.get(plugin.module)
    is_ours = module and plugin.module not in cloudpickle.list_registry_pickle_by_value()
    if is_ours:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(replace(plugin, digest_at_home=plugin.digest)))
    finally:
        if is_ours:
            cloudpickle.unregister_pickle_by_value(module)
