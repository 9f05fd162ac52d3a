"""The whole front of two objectives that depend on continuous variables, as line segments."""
