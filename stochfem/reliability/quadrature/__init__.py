"""Methods with fixed points: Gaussian quadrature and quasi-random rules."""
