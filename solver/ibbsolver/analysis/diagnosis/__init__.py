"""What is free, redundant, singular or impossible in a system that need not be square."""
