"""Dollars a day: each nation's distribution in any year, and each region's part of it."""
