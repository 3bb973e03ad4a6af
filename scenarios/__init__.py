"""What is assumed: policies, regions and their parameters, and the readers of users' files."""

from .errors import InputError

__all__ = ["InputError"]
