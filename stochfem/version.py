"""The version of stochfem."""

__version__ = "1.0.0"
