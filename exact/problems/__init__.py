"""What the exact methods know of each problem: its own engine, and its bounds."""
