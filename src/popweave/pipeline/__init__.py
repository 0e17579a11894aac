"""What the rules call: stages joined through files."""
