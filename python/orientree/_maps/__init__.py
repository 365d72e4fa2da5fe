"""Networks from map layers and cost rasters. The libraries that this needs are imported on first use."""
