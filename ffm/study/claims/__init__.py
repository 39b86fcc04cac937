"""The paper's claims, each with the criterion that turns our results into a verdict."""
