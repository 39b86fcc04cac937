"""Our solver against its peers."""
