"""Where calls are made. A worker process imports this package, so keep it empty."""
