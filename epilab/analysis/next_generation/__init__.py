"""The steps of the next-generation method, and R0 as a function of the parameters."""
