"""Why an instance has no solution: limits that conflict, and the least change that mends it."""
