"""Whole runs: solving and resuming every case, their status and export, and Slurm jobs."""
