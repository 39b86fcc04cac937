"""The algorithms that we run, and the choices that tell them apart."""
