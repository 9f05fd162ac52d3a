"""Jobs whose operations each have a choice of machines (Brandimarte 1993; Kacem et al. 2002)."""
