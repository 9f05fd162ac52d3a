"""Supply-chain configuration: cost against lead time."""
