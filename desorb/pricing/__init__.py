"""What things cost: price curves, kinds of equipment, and the prices that a case can replace."""
