"""Lines, numbers and entries: what the text formats share."""
