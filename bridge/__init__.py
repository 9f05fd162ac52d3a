"""Where exact meets heuristic: seeding, checking, auditing and campaigns."""
