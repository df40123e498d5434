"""Reading requests: decoding, validating and completing them."""
