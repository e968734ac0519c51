"""The kernel's language: the few functions that it may use beyond plain Python.

These definitions run as they stand, under NumPy. `compiler` gives each the same meaning in Numba.
"""
