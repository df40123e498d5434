"""Writing plans as rows, and reading them back."""
