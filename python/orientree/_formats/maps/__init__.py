"""Readers of map layers and rasters, and their projections."""
