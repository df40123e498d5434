"""Reading a row's dates and times in UTC."""
