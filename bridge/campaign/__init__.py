"""Instances × methods × parameter grids × seeds, run, checked, stored and summarised."""
