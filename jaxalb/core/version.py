"""The release. pyproject.toml states it too, and a test holds the two together."""

__version__ = "0.3.0"
