"""What the model reports to Mesa: the reporters, the DataCollector and the rows of a batch."""
