"""The paper's own functions, compiled by Numba, and a run of the cycle that calls them."""
