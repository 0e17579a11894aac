"""School and work: national rates, how regions differ from them, and each region's targets."""
