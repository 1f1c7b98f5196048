"""What happens with no caller waiting: events, webhooks, imports, expiry and purges."""
