"""Who meets whom in a day: the model, and the network that follows it."""
