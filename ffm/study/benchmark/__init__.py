"""`make benchmark`: the adaptive method beside other global optimisers."""
