"""What a problem is: a folder for each, and `core` for what they are all made of."""
