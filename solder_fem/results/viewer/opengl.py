"""A way to draw that works on this machine. Where VTK finds none, it ends the process without a word."""

import os
import subprocess
import sys
from functools import cache
from typing import Any

from solder_fem._runtime.startup import own_python
from solder_fem.errors import AnalysisError, InputError

_CHOICE = "VTK_DEFAULT_OPENGL_WINDOW"
_WITHOUT_SCREEN = ("vtkOSOpenGLRenderWindow", "vtkEGLRenderWindow")
_TRIAL = """
import sys
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.Render()
print(window.GetClassName())
sys.exit(not window.GetInitialized())
"""
_NO_WINDOW = "Save a picture with --screenshot FILE.png, or an animation with --animation FILE.gif."


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def load_pyvista(window: bool = False) -> Any:
    """PyVista, ready to draw: on the screen if `window`, and otherwise on whatever works."""
    if window and not has_screen():
        raise InputError(f"there is no screen to open a window on. {_NO_WINDOW}")
    found = working_backend()
    if window and found in _WITHOUT_SCREEN:
        raise AnalysisError(
            f'no OpenGL window opens on the screen "{os.environ.get("DISPLAY", "")}". Check DISPLAY and {_CHOICE}, '
            f"and the graphics driver (on Debian or Ubuntu: sudo apt-get install libgl1-mesa-dri). {_NO_WINDOW}"
        )
    os.environ[_CHOICE] = found
    import pyvista

    return pyvista


@cache
def working_backend() -> str:
    """The name of VTK's class of window. Each is tried in a process of its own, which may crash."""
    asked = os.environ.get(_CHOICE)
    for name in [asked] if asked else [""] * has_screen() + list(_WITHOUT_SCREEN):
        environment = {key: value for key, value in (os.environ | {_CHOICE: name}).items() if value}
        try:
            done = subprocess.run(
                [*own_python(), "-c", _TRIAL], env=environment, capture_output=True, text=True, timeout=120, check=True
            )
        except subprocess.SubprocessError:
            continue
        return done.stdout.split()[-1]
    raise AnalysisError(
        f"drawing needs OpenGL, and {f'{_CHOICE}={asked} does not work. Unset it, or' if asked else 'none works here:'}"
        " install OSMesa. On Debian or Ubuntu: sudo apt-get install libosmesa6"
    )
