"""Which FCAs each primary route enters, and when."""
