"""Puts Gnomon under an installed Python package that bundles SUNDIALS, and takes it away again."""


class Refusal(Exception):
    """Why a package is left as it is."""
