"""From times, rates and routes to the whole numbers and flat arrays that the search reads."""
