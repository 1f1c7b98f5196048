"""Image resizing, on Pillow alone. Calls share no state, so threads may run them at once."""

from .limits import BadImage
from .resizing import resize
from .writing import Format

__all__ = ["BadImage", "Format", "resize"]
