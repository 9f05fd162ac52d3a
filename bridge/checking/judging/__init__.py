"""Judging candidates by the front: one, many or a crowd, and proving what that takes."""
