"""What the command shows, and its exit statuses."""
