"""An outcome's reasons in plain words."""
