"""From single solves to an optimum, a whole front or a sample of one."""
