"""The command line, the report and the explorer."""

__all__: list[str] = []
