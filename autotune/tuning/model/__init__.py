"""The surrogate of a solver's scores, and the sampler that draws from it."""
