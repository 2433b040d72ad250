"""The three papers' printed results, set beside ours."""
