"""What is flown: flights, the patterns that generate them, and the files that describe them."""
