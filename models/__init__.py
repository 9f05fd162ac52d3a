"""What a problem is: instances, evaluators, formulations, points and results."""
