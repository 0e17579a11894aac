"""Steps 1 to 3: seeds from LIS, DHS and other surveys, and from donor countries."""
