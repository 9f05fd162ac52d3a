"""Every solution behind a point, or a few nearly as good ones that differ much."""
