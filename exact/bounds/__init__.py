"""What is proved of a front that is not whole."""
