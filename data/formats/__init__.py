"""The forms that an instance comes in, a file for each."""
