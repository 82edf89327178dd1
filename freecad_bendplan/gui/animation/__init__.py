"""The strokes played on a press brake in the 3D view.

``timeline`` says where everything is at any second, ``stage`` shows that as Coin nodes, ``player``
keeps the time, and ``panel`` and ``export`` put it before the user.
"""

from freecad_bendplan.gui.animation.command import PlayCommand, play

COMMANDS = (PlayCommand,)

__all__ = ["COMMANDS", "play"]
