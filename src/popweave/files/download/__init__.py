"""Open inputs, fetched and verified."""
