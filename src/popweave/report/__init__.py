"""What a run says of itself: the regional statistics, and the page `report.html`."""
