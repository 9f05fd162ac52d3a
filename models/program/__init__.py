"""Any linear program in integer variables, with one or more objectives."""
