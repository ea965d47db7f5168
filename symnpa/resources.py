"""Where the GAP code and the catalogue's data are."""

from pathlib import Path


def resource(folder: str) -> Path:
    """The folder `gap` or `data`: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).parent
    inside = package / folder
    return inside if inside.is_dir() else package.parent / folder
