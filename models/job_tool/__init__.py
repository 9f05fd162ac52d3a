"""Jobs on identical work centres that share one tool of each kind."""
