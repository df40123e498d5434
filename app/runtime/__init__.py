"""What any process may need: settings, logging, serialisation and child processes."""
