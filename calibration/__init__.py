"""From evidence to a starting point: surveys, uplift, raking and base rates."""

__all__: list[str] = []
