"""The flights of one stage of a plan: filtered, in pages, or as flows on a map."""
