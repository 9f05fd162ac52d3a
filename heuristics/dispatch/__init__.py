"""Priority dispatching, the baseline for jobs and tools."""
