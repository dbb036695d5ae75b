"""An outcome's reasons in plain words."""

from mechanisms.explaining.why import why

__all__ = ["why"]
