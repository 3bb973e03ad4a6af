"""The classroom explorer: one page, which draws what a server on this computer or its own saved data tells it."""
