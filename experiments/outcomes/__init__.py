"""What an ensemble comes to: its outcomes with their intervals, as tables and as figures."""
