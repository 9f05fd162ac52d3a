"""P-ACO, GGA, SMOSA, ACO and dispatching rules, with the archive and stopping rules they share."""
