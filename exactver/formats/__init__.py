"""Files to model and back."""

from exactver.formats.loading import load, load_allocation

__all__ = ["load", "load_allocation"]
