"""What only this replication needs: the notebooks' helpers, the benchmark and the commands."""
