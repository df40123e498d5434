"""What makes a problem unfit to plan."""
