"""The compiler of the kernel: `language` in Numba's terms. It runs in a process of its own."""
