"""The paper's cycle as `ffm.minimize` runs it, and the other parts that its options ask for."""
