"""What the two allocation problems share."""
