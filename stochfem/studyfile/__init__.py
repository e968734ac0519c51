"""The study file: its schema, TOML, includes, overrides, sweeps and the ready-made studies."""
