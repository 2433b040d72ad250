"""Arms side by side: their outcomes, their paired differences and their value for money."""
