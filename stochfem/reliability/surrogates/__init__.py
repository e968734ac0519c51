"""Methods that fit a surrogate model: kriging and polynomial chaos."""
