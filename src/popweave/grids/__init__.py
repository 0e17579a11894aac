"""Step 4: urban and rural people per region, from population and settlement grids."""
