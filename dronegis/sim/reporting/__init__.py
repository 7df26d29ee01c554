"""What the model reports to Mesa: the DataCollector and its reporters."""
