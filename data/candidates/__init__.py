"""What someone's heuristic returned, in whichever form it was saved."""
