"""Reading a schedule file (CSV, xlsx or JSON) as the flights of a request."""
