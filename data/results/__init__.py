"""Results as files: our JSON, written and read back, and exports for other programs."""
