"""Everything in the database: connections, tables, jobs, plans, the queue and heartbeats."""
