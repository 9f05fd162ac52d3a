"""One proof on many machines, over a Dask cluster that is running already."""
