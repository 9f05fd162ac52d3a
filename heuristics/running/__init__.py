"""What runs a method: the driver, the archive, stopping rules, randomness and local search."""
