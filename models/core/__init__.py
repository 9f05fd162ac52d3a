"""What every problem is made of: tables, exact numbers, instances, evaluations and results."""
