"""The synthetic example."""
