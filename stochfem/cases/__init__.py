"""Cases: a specification bound to its variables, random inputs and limit states, and checked."""
