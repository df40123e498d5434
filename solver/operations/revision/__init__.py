"""Planning again at a later time, with updates or a scenario that came true."""
