"""The turns from an alternate back through the FCAs."""
