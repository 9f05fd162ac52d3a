"""Starting one kind of search from what the other found."""
